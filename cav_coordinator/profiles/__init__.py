"""What a CAV is told: trajectories, profiles and plans."""
