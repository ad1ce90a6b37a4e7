"""The profiles that a vehicle has accepted, kept on its own clock."""

import math
from dataclasses import replace

from cav_coordinator.profiles.plan import Profile
from cav_coordinator.vehicle.clock import ClockWatch, Tick

MAX_LEAD = 5.0  # s; a profile that starts later than this comes from a wrong clock
SETTLE = 1.0  # s after a jump in which a profile may still have been timed by the old clock


class ProfileQueue:
    """The profile in force, then those yet to start. A jump of the clock moves them with it."""

    def __init__(self) -> None:
        self._clock = ClockWatch()
        self._profiles: list[Profile] = []
        self._heard_late: set[int] = set()  # plans that came while a reading was overdue
        self._stamped = 0.0  # the newest profile's start, as it was sent
        self._settled = -math.inf

    @property
    def newest(self) -> Profile | None:
        return self._profiles[-1] if self._profiles else None

    def is_newer(self, profile: Profile) -> bool:
        """By its id; or by its start, from a coordinator whose ids have begun again lower."""
        newest = self.newest
        if newest is None:
            return profile.plan_id > 0
        restarted = profile.start > newest.start and abs(profile.start - self._stamped) > MAX_LEAD
        return profile.plan_id > newest.plan_id or (restarted and profile.plan_id < newest.plan_id)

    def add(self, profile: Profile, now: float) -> bool:
        """Take a profile unless it is old, expired, far ahead, or of a doubtful clock."""
        if self._clock.went_back(now) or now < self._settled:
            return False
        if not (self.is_newer(profile) and profile.start - MAX_LEAD < now < profile.expires):
            return False
        self._clock.start(now)
        self._append(profile)
        self._stamped = profile.start
        if self._clock.is_late(now):
            self._heard_late.add(profile.plan_id)
        return True

    def present(self, now: float) -> float:
        """Time stands still from a jump back until `tick` has dealt with it."""
        return max(self._clock.now, now)

    def in_force(self, now: float) -> Profile | None:
        now, profiles = self.present(now) + 1e-6, self._profiles
        while len(profiles) > 1 and profiles[1].start <= now:
            del profiles[0]
        return profiles[0] if profiles and profiles[0].start <= now else None

    def due(self, now: float, ahead: float) -> Profile:
        """The last to have started `ahead` seconds from now. One must be in force."""
        return [each for each in self._profiles if each.start <= self.present(now) + ahead + 1e-6][
            -1
        ]

    def give_up(self, hold: float, *, coming_too: bool = False) -> None:
        """Turn the commitment in force into a stop at `hold`."""
        for k, profile in enumerate(self._profiles[: None if coming_too else 1]):
            if profile.commitment:
                self._profiles[k] = replace(profile, commitment=0, stop_position=hold)

    def tick(self, now: float, step: float, position: float, speed: float) -> Tick:
        """Read the clock. After a jump the motion goes on without a seam, and lives no longer."""
        started = self.in_force(self._clock.now) is not None
        tick = self._clock.read(now, step, position, speed)
        if tick.jump:
            profiles, self._profiles = self._profiles, []
            for each in profiles:
                jump = 0.0 if each.plan_id in self._heard_late and tick.jump > 0 else tick.jump
                start, expires = each.start + jump, each.expires + min(jump, 0.0)
                self._append(replace(each, start=start, expires=expires))
            self._settled = now + SETTLE if tick.proven else self._settled
        if started and self._profiles[0].start > now:  # too small a step back to be a jump
            self._profiles[0] = replace(self._profiles[0], start=now)
        self._heard_late.clear()
        return tick

    def _append(self, profile: Profile) -> None:
        self._profiles = [each for each in self._profiles if each.start < profile.start] + [profile]
