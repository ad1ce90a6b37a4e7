"""Junctions from users' maps. Each format is read into a `RoadMap`, from which one is cut."""
