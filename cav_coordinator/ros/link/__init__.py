"""The nodes at the two ends of the link."""
