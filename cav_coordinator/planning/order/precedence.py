"""Which CAV must go before which, because of where they are."""

import math

from cav_coordinator.road.zones import critical_zone
from cav_coordinator.safety.intrusion import intrusion
from cav_coordinator.traffic.cav import Cav

NEAR_HOLD = 10.0  # m before its hold point from which a CAV can be in the way of another entry


def physically_ordered(cavs: list[Cav]) -> list[Cav]:
    """The same order, but for CAVs that are moved up because they are in an earlier one's way."""
    reach = max([NEAR_HOLD, *(2 * cav.body.length for cav in cavs)])  # a long one sweeps farther
    near = [cav for cav in cavs if cav.stopping_point > cav.area.hold - reach]
    lanes: dict[int, list[Cav]] = {}
    for cav in sorted(cavs, key=lambda cav: -cav.position):
        lanes.setdefault(cav.entry, []).append(cav)
    ordered: dict[str, Cav] = {}
    visiting: set[str] = set()

    def place(cav: Cav) -> None:
        visiting.add(cav.id)
        for other in lanes[cav.entry]:
            if other.position > cav.position and other.id not in visiting and meets(other, cav):
                place(other)
        for other in near:
            if other.id not in visiting and other.entry != cav.entry and _must_precede(other, cav):
                place(other)
        ordered[cav.id] = cav

    for cav in cavs:
        if cav.id not in visiting:
            place(cav)
    return list(ordered.values())


def meets(first: Cav, second: Cav) -> bool:
    """Whether `second` would have to keep behind `first` anywhere."""
    zone = critical_zone(first.body, second.body)
    return zone is not None and zone.limit(first.position, second.cell) < math.inf


def _must_precede(cav: Cav, other: Cav) -> bool:
    own = intrusion(cav, other)
    return own > 0 and own > intrusion(other, cav)
