"""Tells a CAV that was sent on sight from one whose profile ran out. Both report `FALLBACK`."""

from collections.abc import Iterable

from cav_coordinator.profiles.plan import RENEWAL, Profile
from cav_coordinator.traffic.observations import CavState, Mode


class SentProfiles:
    """Each CAV's profiles of the last few seconds."""

    def __init__(self) -> None:
        self._sent: dict[str, list[Profile]] = {}

    def add(self, profiles: Iterable[Profile], now: float) -> None:
        for profile in profiles:
            self._sent.setdefault(profile.vehicle, []).append(profile)
        self._sent = {
            name: recent
            for name, sent in self._sent.items()
            if (recent := [each for each in sent if abs(now - each.start) < 2 * RENEWAL])
        }

    def on_sight(self, state: CavState) -> bool:
        """By the newest profile that it can have begun: the one that it names may start later."""
        begun = (
            each
            for each in reversed(self._sent.get(state.id, ()))
            if each.plan_id <= state.plan_id and each.start <= state.stamp + 1e-6
        )
        profile = next(begun, None)
        driven = state.mode in (Mode.TRACKING, Mode.FALLBACK)
        return driven and profile is not None and profile.on_sight(state.stamp)
