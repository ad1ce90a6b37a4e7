"""Which CAV must go before which, because of where they are."""

import math

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.road.zones import critical_zone
from cav_coordinator.traffic.cav import Cav

NEAR_HOLD = 10.0  # m before its hold point from which a CAV can be in the way of another entry


def physically_ordered(cavs: list[Cav]) -> list[Cav]:
    """The same order, but for CAVs that are moved up because they are in an earlier one's way."""
    near = [cav for cav in cavs if cav.stopping_point > cav.area.hold - NEAR_HOLD]
    lanes: dict[int, list[Cav]] = {}
    for cav in sorted(cavs, key=lambda cav: -cav.position):
        lanes.setdefault(cav.entry, []).append(cav)
    ordered: dict[str, Cav] = {}
    visiting: set[str] = set()

    def place(cav: Cav) -> None:
        visiting.add(cav.id)
        for other in lanes[cav.entry]:
            if other.position > cav.position and other.id not in visiting and _meets(other, cav):
                place(other)
        for other in near:
            if other.id not in visiting and other.entry != cav.entry and _must_precede(other, cav):
                place(other)
        ordered[cav.id] = cav

    for cav in cavs:
        if cav.id not in visiting:
            place(cav)
    return list(ordered.values())


def standing_in_the_way(cavs: list[Cav]) -> dict[str, list[tuple[str, float]]]:
    """For each CAV, those from other entries that are on its path now, and where it would hit them.

    They normally go first. Where CAVs block each other in a ring, one cannot, and must stop there.
    """
    found: dict[str, list[tuple[str, float]]] = {cav.id: [] for cav in cavs}
    for other in cavs:
        if not other.can_hold and other.position < other.area.clear:
            for cav in cavs:
                if cav.entry != other.entry and _intrusion(other, cav) > 1:
                    zone = critical_zone(other.body, cav.body)
                    limit = zone.limit(other.position, cav.cell) if zone else math.inf
                    found[cav.id].append((other.id, limit))
    return found


def _meets(first: Cav, second: Cav) -> bool:
    zone = critical_zone(first.body, second.body)
    return zone is not None and zone.limit(first.position, second.cell) < math.inf


def _must_precede(cav: Cav, other: Cav) -> bool:
    own = _intrusion(cav, other)
    return own > 0 and own > _intrusion(other, cav)


def _intrusion(cav: Cav, other: Cav) -> int:
    """2: `cav` is on the path that `other` has yet to drive; 1: it cannot stop short of it."""
    zone = critical_zone(other.body, cav.body)
    if zone is None:
        return 0
    limit = zone.limit(other.position, cav.cell)
    if limit <= cav.position:
        return 2
    if cav.commitment:  # the order among committed CAVs does not change for less
        return 0
    braking = cav.limits.max_braking if cav.can_hold else ASSUMED.hard_braking
    return int(stopping_point(cav.position, cav.speed, braking) > limit + 0.5)
