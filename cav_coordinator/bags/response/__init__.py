"""Measures a car's dead time and lag from a bag of its profiles and states."""
