"""The crossing order."""
