"""Names routes `ARM_TURN`, from their geometry alone, so that a map's ids can change."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from cav_coordinator.road.maps.movements import Movement

COMPASS = ("west", "southwest", "south", "southeast", "east", "northeast", "north", "northwest")
TURNS = ("left", "straight", "right")
PARALLEL = math.radians(12)
ROAD_WIDTH = 15.0  # m


@dataclass(frozen=True, eq=False)
class Arm:
    """The movements that come in on one road."""

    movements: list[Movement]

    @property
    def direction(self) -> complex:
        """Of travel towards the junction."""
        return cmath.rect(1, cmath.phase(sum(each.arrival for each in self.movements)))

    def compass(self, points: int) -> int:
        """The index into `COMPASS` of where it comes from, on a rose of 4 or 8 points."""
        return round(cmath.phase(self.direction) / math.tau * points) % points * (8 // points)


def arms_of(movements: Sequence[Movement]) -> list[Arm]:
    arms: list[Arm] = []
    for movement in movements:
        joined = [arm for arm in arms if any(_same_road(movement, m) for m in arm.movements)]
        arms = [arm for arm in arms if arm not in joined]
        arms.append(Arm([*(each for arm in joined for each in arm.movements), movement]))
    return arms


def named(arms: Sequence[Arm]) -> dict[str, Movement]:
    """Counter-clockwise from the west. Routes that would share a name count from the left."""
    taken = Counter(arm.compass(4) for arm in arms)
    groups: defaultdict[tuple[int, int], list[Movement]] = defaultdict(list)
    for arm in arms:
        point = arm.compass(4 if taken[arm.compass(4)] == 1 else 8)
        for movement in arm.movements:
            groups[point, TURNS.index(movement.turn)].append(movement)
    names = {}
    for (point, turn), group in sorted(groups.items()):
        name = f"{COMPASS[point]}_{TURNS[turn]}"
        for k, movement in enumerate(_from_the_left(group), 1):
            names[f"{name}_{k}" if len(group) > 1 else name] = movement
    return names


def _same_road(a: Movement, b: Movement) -> bool:
    if b.way[0] in a.way[0].abreast:
        return True
    aside = abs(((b.enters_at - a.enters_at) / a.arrival).imag)
    return abs(cmath.phase(b.arrival / a.arrival)) < PARALLEL and aside < ROAD_WIDTH


def _from_the_left(group: list[Movement]) -> list[Movement]:
    """By the lane that they start in, then the one that they enter by, then where they end."""
    arrival, departure = Arm(group).direction, group[0].departure

    def place(movement: Movement) -> tuple[float, ...]:
        start, end = (complex(*movement.rows[k, :2]) for k in (0, -1))
        entering = round(((movement.enters_at - group[0].enters_at) / arrival).imag / 2)
        return -(start / arrival).imag, -entering, -(end / departure).imag

    return sorted(group, key=place)
