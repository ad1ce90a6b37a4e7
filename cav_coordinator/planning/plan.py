"""The released path of names that are in `profiles.plan`."""

from cav_coordinator.profiles.plan import CriticalZone, Forecast, Plan, Profile, Status

__all__ = ["CriticalZone", "Forecast", "Plan", "Profile", "Status"]
