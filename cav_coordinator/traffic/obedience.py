"""Whether a CAV drives the profiles that it says it tracks."""

import math
from collections import deque

from cav_coordinator.profiles.plan import Profile
from cav_coordinator.traffic.observations import CavState, Limits

DISOBEDIENT = 1.2  # m/s of recent, growing speed errors
SLIP = 0.3  # m/s² by which it may miss what it has been asked for
SETTLED = 1.5  # times its response time, after which it must have taken up a new acceleration
AT_REST, STALLED = 0.02, 4.0  # m/s, and s of that against its profile
DISTRUST = 10.0  # s for which a disobedient CAV is treated as a human


class Obedience:
    """A CAV is disobedient if it stalls, or its speed error keeps growing instead of shrinking.

    An error does not count while the CAV still does what it was asked within its response.
    """

    def __init__(self, stamp: float) -> None:
        self.distrusted_until = -math.inf
        self._drift = 0.0
        self._stalled_since = math.inf
        self._alone_at = stamp  # when it last drove with no valid profile
        self._asked: deque[tuple[float, float]] = deque()  # stamps and accelerations

    def judge(self, state: CavState, tracked: Profile | None, limits: Limits) -> None:
        self._drift *= 0.7
        stalled, since = False, state.stamp - SETTLED * limits.braking_delay
        while self._asked and self._asked[0][0] < since:
            self._asked.popleft()
        if tracked is None:
            self._alone_at = state.stamp
        else:
            _, speed, acceleration = tracked.trajectory.state(state.stamp - tracked.start)
            self._asked.append((state.stamp, acceleration))
            error = min(max(state.speed - speed, -0.8), 0.8)
            sign = math.copysign(1, error)
            growing = all((state.acceleration - asked) * sign > SLIP for _, asked in self._asked)
            if growing and self._alone_at < since:
                self._drift += error
            stalled = state.speed < AT_REST and acceleration > 0
        self._stalled_since = min(self._stalled_since, state.stamp) if stalled else math.inf
        overdue = state.stamp > self._stalled_since + STALLED + limits.response_time
        if abs(self._drift) > DISOBEDIENT or overdue:
            self.distrusted_until = state.stamp + DISTRUST
