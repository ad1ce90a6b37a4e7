"""The coordinator against other junction controls, on the same arrivals."""
