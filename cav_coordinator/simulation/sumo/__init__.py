"""Eclipse SUMO as the world. Importing any of this needs no SUMO."""
