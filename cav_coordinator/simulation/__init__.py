"""Scenarios, drivers, the link, perception and the worlds that close the loop."""
