"""CAVs that are on one another's paths already."""

import math

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.road.zones import critical_zone
from cav_coordinator.traffic.cav import Cav


def standing_in_the_way(cavs: list[Cav]) -> dict[str, list[tuple[str, float]]]:
    """For each CAV, those from other entries that are on its path now, and where it would hit them.

    They normally go first. Where CAVs block each other in a ring, one cannot, and must stop there.
    """
    found: dict[str, list[tuple[str, float]]] = {cav.id: [] for cav in cavs}
    for other in cavs:
        if not other.can_hold and other.position < other.area.clear:
            for cav in cavs:
                if cav.entry != other.entry and intrusion(other, cav) > 1:
                    zone = critical_zone(other.body, cav.body)
                    limit = zone.limit(other.position, cav.cell) if zone else math.inf
                    found[cav.id].append((other.id, limit))
    return found


def intrusion(cav: Cav, other: Cav) -> int:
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
