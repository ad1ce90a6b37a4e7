"""Notices a bag that was recorded at another junction than the one it is replayed on."""

from typing import Any

import numpy as np

from cav_coordinator.bags.route_matcher import RouteMatcher
from cav_coordinator.messages import reading
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic.observations import Observations

MAX_MISMATCH = (
    3.0  # m along a route between where a recorded profile has a CAV and where it is here
)
QUESTION = "is the scenario's junction the one at which the bag was recorded?"


class JunctionMismatch:
    """Warns if most recorded profiles place their CAV elsewhere than this junction does."""

    def __init__(self, junction: Junction, matcher: RouteMatcher) -> None:
        self._junction, self._matcher = junction, matcher
        self._compared = self._mismatched = 0
        self._example = self._lacking = ""

    def add(self, record: Any, observations: Observations) -> None:
        states = {state.id: state for state in observations.cavs}
        for profile in reading.profiles(record.plan):
            route, state = self._junction.find(profile.route), states.get(profile.vehicle)
            if route is None:
                self._lacking = self._lacking or profile.route
            elif state and len(profile.trajectory.position):
                fit = self._matcher.fit(route, *np.nan_to_num([[state.x], [state.y], [state.yaw]]))
                then = profile.trajectory.position[0] - state.speed * (profile.start - state.stamp)
                self._compared += 1
                if not fit.on_route[0] or abs(fit.position[0] - then) > MAX_MISMATCH:
                    self._mismatched += 1
                    here = f"{fit.position[0]:.0f} m along it" if fit.on_route[0] else "off it"
                    self._example = self._example or (
                        f"the bag has {state.id!r} {then:.0f} m along {route.name}, "
                        f"but here it is {here}"
                    )

    @property
    def warning(self) -> str | None:
        if self._lacking:
            return f"the bag has plans for {self._lacking!r}, which is no route here; {QUESTION}"
        return f"{self._example}; {QUESTION}" if 2 * self._mismatched > self._compared else None
