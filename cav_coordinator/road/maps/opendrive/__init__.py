"""Reads ASAM OpenDRIVE, by evaluating its geometry."""
