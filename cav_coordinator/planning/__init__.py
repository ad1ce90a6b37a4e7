"""Crossing order, critical zones, the QP, the safety check and profiles."""
