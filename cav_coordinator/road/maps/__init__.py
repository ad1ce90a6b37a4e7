"""Junctions from users' maps: Lanelet2, SUMO and OpenDRIVE."""
