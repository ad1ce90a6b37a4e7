"""Reads messages by their fields alone, so that the nodes and bag replay share the code."""
