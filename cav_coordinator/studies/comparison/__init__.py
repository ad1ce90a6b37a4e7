"""The coordinator against SUMO's own junction controls, on the same arrivals."""
