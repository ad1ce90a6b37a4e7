"""The nodes that connect vehicle stacks and their perception to our messages."""
