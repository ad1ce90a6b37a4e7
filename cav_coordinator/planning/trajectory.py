"""The released path of names that are in `profiles.trajectory`."""

from cav_coordinator.profiles.trajectory import Trajectory

__all__ = ["Trajectory"]
