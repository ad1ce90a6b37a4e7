"""Who is in the sensors' view: inside the coverage, and not hidden."""

import math
from collections import defaultdict
from collections.abc import Mapping

import shapely

from cav_coordinator.simulation.road_users import RoadUser
from cav_coordinator.simulation.scenario import Pairs, Scenario, during
from cav_coordinator.simulation.sensor_faults import FRAME, Spells
from cav_coordinator.simulation.streams import stream

HIDDEN = (0.5, 4.0)  # s that a spell of occlusion lasts
TALL_FROM = 7.0  # m of length from which a vehicle hides others
MAST_HEIGHT, TALL_HEIGHT, LOW_HEIGHT = 6.0, 3.2, 1.5  # m
# The share of the way from the mast at which a line of sight sinks below a tall roof
_BELOW_ROOFS = (MAST_HEIGHT - TALL_HEIGHT) / (MAST_HEIGHT - LOW_HEIGHT)


class View:
    """It remembers when each road user was out of view, for the audit."""

    def __init__(self, scenario: Scenario) -> None:
        spec = scenario.perception
        self._junction, self._mast = scenario.junction, spec.mast
        self._scripted = {each.id: each.occluded for each in scenario.vehicles}
        self._scripted |= {each.id: each.occluded for each in scenario.obstacles}
        random = stream(scenario.seed, "perception", "occlusion")
        self._spells = Spells(random, spec.occlusion_rate, HIDDEN)
        self._unseen: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)

    @property
    def unseen(self) -> Mapping[str, Pairs]:
        return {name: tuple(spans) for name, spans in self._unseen.items()}

    def of(self, now: float, users: list[RoadUser]) -> list[RoadUser]:
        """Those of `users` that the scan at `now` can show."""
        covered = self._junction.covers([user.x for user in users], [user.y for user in users])
        tall = [_footprint(user) for user in users if self._mast and user.length >= TALL_FROM]
        in_view = []
        for user, inside in zip(users, covered.tolist(), strict=True):
            hidden = self._spells.draw(user.id, now) is not None
            hidden = hidden or during(self._scripted.get(user.id, ()), now)
            if inside and not hidden and not self._in_a_shadow(user, tall):
                in_view.append(user)
                continue
            spans = self._unseen[user.id]
            since = spans.pop()[0] if spans and spans[-1][1] > now - FRAME / 2 else now
            spans.append((since, round(now + FRAME, 9)))
        return in_view

    def _in_a_shadow(self, user: RoadUser, tall: list["shapely.Polygon"]) -> bool:
        """Whether one tall vehicle hides both its ends from the mast."""
        if not (tall and self._mast) or user.length >= TALL_FROM:
            return False
        mast = complex(*self._mast)
        ends = _point(user, 1, 0), _point(user, -1, 0)
        low = [(mast + (end - mast) * _BELOW_ROOFS, end) for end in ends]
        lines = shapely.linestrings([[(p.real, p.imag) for p in line] for line in low])
        return any(shapely.intersects(body, lines).all() for body in tall)


def _point(user: RoadUser, ahead: int, left: int) -> complex:
    local = complex(ahead * user.length, left * user.width) / 2
    return complex(user.x, user.y) + local * complex(math.cos(user.yaw), math.sin(user.yaw))


def _footprint(user: RoadUser) -> "shapely.Polygon":
    corners = (_point(user, *corner) for corner in ((1, 1), (1, -1), (-1, -1), (-1, 1)))
    return shapely.Polygon([(corner.real, corner.imag) for corner in corners])
