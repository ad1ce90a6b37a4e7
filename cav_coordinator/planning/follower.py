"""The released path of names that are in `vehicle.follower`."""

from cav_coordinator.vehicle.follower import Leader, ProfileFollower

__all__ = ["Leader", "ProfileFollower"]
