"""Names routes `ARM_TURN`, from their geometry alone, so that a map's ids can change."""

import cmath
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, count

from cav_coordinator.road.maps.movements import Movement

COMPASS = ("west", "southwest", "south", "southeast", "east", "northeast", "north", "northwest")
TURNS = {"left": math.pi / 2, "straight": 0.0, "right": -math.pi / 2}
BACK = "back"
BENT = math.radians(65)
PARALLEL = math.radians(12)
TIE = (math.radians(0.005), math.radians(0.2))  # an exact tie is settled by the order of the ways
ROAD_WIDTH = 15.0  # m


@dataclass(frozen=True, eq=False)
class Arm:
    """The movements that come in on one road."""

    movements: list[Movement]

    @property
    def direction(self) -> complex:
        """The direction of travel towards the junction."""
        return cmath.rect(1, cmath.phase(sum(each.arrival for each in self.movements)))

    def compass(self, points: int) -> int:
        """The index into `COMPASS` of where it comes from, on a rose of 4 or 8 points."""
        return round(cmath.phase(self.direction) / math.tau * points) % points * (8 // points)

    @cached_property
    def turns(self) -> dict[Movement, str]:
        """Each movement's turn. Up to three exits get one of `TURNS` each."""
        back = {each: BACK for each in self.movements if each.is_u_turn}
        roads: list[list[Movement]] = []
        for each in sorted((m for m in self.movements if m not in back), key=lambda m: -m.angle):
            if roads and _same_exit(roads[-1][-1], each):
                roads[-1].append(each)
            else:
                roads.append([each])

        def misfit(words: tuple[str, ...]) -> tuple[bool, int, float]:
            off = [road[0].angle - TURNS[word] for road, word in zip(roads, words, strict=True)]
            bent = "straight" in words and abs(off[words.index("straight")]) > BENT
            shared = len(words) - len(set(words)) if len(words) <= len(TURNS) else 0
            return bent, shared, sum(angle**2 for angle in off)

        every = combinations_with_replacement(TURNS, len(roads))
        choices = (words for words in every if words.count("straight") < 2)
        words = min(choices, key=misfit)
        # Lanelet2 has no nodes. Its released names follow the angles, however close they are.
        if "straight" in words and any(lane.node for lane in roads[0][0].way):
            _straightest_to(roads, words.index("straight"))
        return back | {each: word for road, word in zip(roads, words, strict=True) for each in road}


def arms_of(movements: Sequence[Movement]) -> list[Arm]:
    arms: list[Arm] = []
    for movement in movements:
        joined = [arm for arm in arms if any(_same_road(movement, m) for m in arm.movements)]
        arms = [arm for arm in arms if arm not in joined]
        arms.append(Arm([*(each for arm in joined for each in arm.movements), movement]))
    return arms


def named(main: Sequence[Movement], further: Sequence[Movement]) -> dict[str, Movement]:
    """The routes by name, counter-clockwise from the west. Equal names count from the left.

    `further` routes come last and take the next free numbers, so they rename no other.
    """
    names = {}
    groups = _groups(main, {})
    points = {each: COMPASS.index(stem.split("_")[0]) for stem in groups for each in groups[stem]}
    for stem, group in groups.items():
        for k, movement in enumerate(group, 1):
            names[f"{stem}_{k}" if len(group) > 1 else stem] = movement
    for stem, group in _groups([*main, *further], points).items():
        for movement in (each for each in group if each in further):
            taken = stem in names or f"{stem}_1" in names
            free = (name for k in count(2) if (name := f"{stem}_{k}") not in names)
            names[next(free) if taken else stem] = movement
    return names


def _groups(
    movements: Sequence[Movement], points: Mapping[Movement, int]
) -> dict[str, list[Movement]]:
    """`points` are those of the compass that some movements have already been given."""
    arms = arms_of(movements)
    rose = max((4, 8), key=lambda points: len({arm.compass(points) for arm in arms}))
    turns = [*TURNS, BACK]
    groups: defaultdict[tuple[int, int], list[Movement]] = defaultdict(list)
    for arm in arms:
        point = next((points[each] for each in arm.movements if each in points), arm.compass(rose))
        for movement, word in arm.turns.items():
            groups[point, turns.index(word)].append(movement)
    return {
        f"{COMPASS[point]}_{turns[turn]}": _from_the_left(group)
        for (point, turn), group in sorted(groups.items())
    }


def _straightest_to(roads: list[list[Movement]], k: int) -> None:
    """Of exits whose angles differ by a hair, move the one with the fewest bends to index `k`."""
    hair = [
        m
        for m, road in enumerate(roads)
        if TIE[0] < abs(road[0].angle - roads[k][0].angle) < TIE[1]
    ]
    m = min([k, *hair], key=lambda m: round(roads[m][0].winding / BENT))
    roads[k], roads[m] = roads[m], roads[k]


def _same_road(a: Movement, b: Movement) -> bool:
    if b.way[0] in a.way[0].abreast:
        return True
    aside = abs(((b.enters_at - a.enters_at) / a.arrival).imag)
    return abs(cmath.phase(b.arrival / a.arrival)) < PARALLEL and aside < ROAD_WIDTH


def _same_exit(a: Movement, b: Movement) -> bool:
    if b.way[-1] in a.way[-1].abreast:
        return True
    aside = abs(((b.leaves_at - a.leaves_at) / a.departure).imag)
    return abs(cmath.phase(b.departure / a.departure)) < PARALLEL and aside < ROAD_WIDTH


def _from_the_left(group: list[Movement]) -> list[Movement]:
    """A sort key: by the lane of the start, then by that of the entry, then by the end."""
    arrival, departure = Arm(group).direction, group[0].departure

    def place(movement: Movement) -> tuple[float, ...]:
        start, end = (complex(*movement.rows[k, :2]) for k in (0, -1))
        entering = round(((movement.enters_at - group[0].enters_at) / arrival).imag / 2)
        return -(start / arrival).imag, -entering, -(end / departure).imag

    return sorted(group, key=place)
