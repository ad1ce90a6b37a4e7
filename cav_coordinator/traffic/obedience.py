"""Whether a CAV drives the profiles that it says it tracks."""

import math

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.traffic.observations import CavState

DISOBEDIENT = 1.2  # m/s of recent, growing speed errors
AT_REST, STALLED = 0.02, 4.0  # m/s, and s of that against its profile
DISTRUST = 10.0  # s for which a disobedient CAV is treated as a human


class Obedience:
    """A CAV is disobedient if it stalls, or its speed error keeps growing instead of shrinking."""

    def __init__(self) -> None:
        self.distrusted_until = -math.inf
        self._drift = 0.0
        self._stalled_since = math.inf

    def judge(self, state: CavState, tracked: Profile | None) -> None:
        self._drift *= 0.7
        stalled = False
        if tracked is not None:
            _, speed, acceleration = tracked.trajectory.state(state.stamp - tracked.start)
            error = min(max(state.speed - speed, -0.8), 0.8)
            brakes_building_up = acceleration < state.acceleration < -ASSUMED.hard_braking / 3
            growing = (state.acceleration - acceleration) * math.copysign(1, error) > 0.3
            if growing and not brakes_building_up:
                self._drift += error
            stalled = state.speed < AT_REST and acceleration > 0
        self._stalled_since = min(self._stalled_since, state.stamp) if stalled else math.inf
        if abs(self._drift) > DISOBEDIENT or state.stamp > self._stalled_since + STALLED:
            self.distrusted_until = state.stamp + DISTRUST
