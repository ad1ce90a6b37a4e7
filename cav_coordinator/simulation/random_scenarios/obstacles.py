"""Walkers, cyclists and things beside the lane, all within the assumptions.

They are blind. So they appear well off the road, or before a route's start, and keep their course
until they have reached the last lane that they cross. A cyclist sees only the queue in its lane.
"""

import cmath
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np
import shapely

from cav_coordinator.road.route import Route
from cav_coordinator.simulation.random_scenarios.sites import Streets

WALKING, CYCLING = (0.4, 1.8), (3.5, 6.5)  # m/s
APPROACH = (4.0, 6.0)  # s from appearing to the first lane
FROM_THE_START = 40.0  # m along a route; a vehicle that enters can stop for whoever crosses there
RUN_UP = 15.0  # m before a route's start at which a cyclist appears
ROAD_REACH = 14.0  # m to either side of a lane within which its road ends
OFF_THE_LANE = 0.15  # m left by whatever is beside a lane, at least
STRAIGHT = 0.3  # m by which a route may bend and still be one course
ATTEMPTS = 8

Waypoints = list[tuple[float, complex]]
Drawn = dict[str, Any] | None  # None: the place that was drawn does not suit


def draw_obstacles(
    random: Random, streets: Streets, until: float, duration: float
) -> list[dict[str, Any]]:
    """A scenario's `obstacles`. Those that move do so while vehicles arrive, up to `until`."""
    draw = _Draw(random, streets, until, duration)
    kinds: tuple[tuple[str, Callable[[], Drawn], float], ...] = (
        ("crosses", draw.walker_across, 0.35),
        ("crosses", draw.walker_across, 0.2),
        ("strolls", draw.walker_along, 0.2),
        ("waits", draw.walker_at_the_kerb, 0.2),
        ("rides", draw.cyclist, 0.4),
        ("parked", draw.parked_car, 0.3),
        ("post", draw.post, 0.2),
    )
    obstacles: list[dict[str, Any]] = []
    for name, attempt, chance in kinds:
        if random.random() < chance:
            found = next(filter(None, (attempt() for _ in range(ATTEMPTS))), None)
            obstacles += [{"id": f"{name}{len(obstacles) + 1}", **found}] if found else []
    return obstacles


class _Draw:
    def __init__(self, random: Random, streets: Streets, until: float, duration: float) -> None:
        self._random, self._until, self._duration = random, until, duration
        self._junction, self._lanes = streets
        self._routes = list(self._junction.routes.values())

    def walker_across(self) -> Drawn:
        """Mid-block or at a mouth. One in three stops in the last lane for a while."""
        random, speed = self._random, self._random.uniform(*WALKING)
        if (points := self._across(speed)) and random.random() < 1 / 3:
            (start, here), (end, there) = points
            back = there - self._kerb_before(there, here) + _unit(there - here) * 1.6
            stop = end - abs(back) / speed
            pause = random.uniform(2, 6)
            middle = [(stop, there - back), (stop + pause, there - back)]
            points = [(start, here), *middle, (end + pause, there)]
        return _obstacle("pedestrian", points)

    def walker_along(self) -> Drawn:
        route, position = self._place()
        aside = self._random.uniform(0.6, 2.0)
        ends = [_beside(route, position + way, aside) for way in self._random.sample((-12, 12), 2)]
        start = self._random.uniform(0, self._until)
        end = start + abs(ends[1] - ends[0]) / self._random.uniform(*WALKING)
        if not self._clear(ends, 0.3):
            return None
        return _obstacle("pedestrian", [(start, ends[0]), (end, ends[1])])

    def walker_at_the_kerb(self) -> Drawn:
        """Walks up to the road as if to cross, stands there, and goes back."""
        route, position = self._place()
        speed, walk = self._random.uniform(*WALKING), self._random.uniform(*APPROACH)
        aside = self._random.uniform(0.5, 1.2)
        near, far = _beside(route, position, aside), _beside(route, position, aside + speed * walk)
        start, stands = self._random.uniform(0, self._until), self._random.uniform(5, 40)
        times = np.cumsum([start, walk, stands, walk]).tolist()
        if not self._clear([near, far], 0.3):
            return None
        return _obstacle("pedestrian", list(zip(times, (far, near, near, far), strict=True)))

    def cyclist(self) -> Drawn:
        """In the lane, at its edge or on a track beside it. With no straight road, across one."""
        random, speed = self._random, self._random.uniform(*CYCLING)
        straight = [route for route in self._routes if _is_straight(route)]
        if not straight:
            return _obstacle("cyclist", self._across(speed))
        route = random.choice(straight)
        half = float(route.lane_width[0]) / 2
        aside = random.choice((-half, -0.4, random.uniform(1.0, 2.5), random.uniform(1.0, 2.5)))
        here, there = _beside(route, -RUN_UP, aside), _beside(route, route.length, aside)
        start = random.uniform(0, self._until / 2)
        ride = _obstacle("cyclist", [(start, here), (start + abs(there - here) / speed, there)])
        return {**(ride or {}), "queues": True}

    def parked_car(self) -> Drawn:
        return self._standing("vehicle", 4.8, 1.9)

    def post(self) -> Drawn:
        return self._standing("unknown", 0.3, 0.3)

    def _standing(self, kind: str, length: float, width: float) -> Drawn:
        route, position = self._place(mouths=False)
        aside = width / 2 + self._random.uniform(OFF_THE_LANE, 1.0)
        back, front = (_beside(route, position + way * length / 2, aside) for way in (-1, 1))
        if not self._clear([back, front], width / 2):
            return None
        # An obstacle heads the way that it moves, so it moves by a few centimetres.
        middle = (back + front) / 2
        points = [(0.0, middle), (self._duration, middle + 0.05 * _unit(front - back))]
        return {**(_obstacle(kind, points, digits=3) or {}), "length": length, "width": width}

    def _place(self, mouths: bool = True) -> tuple[Route, float]:
        """On the way in or out, mid-block or at the junction's mouth."""
        random, route = self._random, self._random.choice(self._routes)
        area = self._junction.conflict_area(route)
        hold, clear = min(area.hold, route.length / 2), min(area.clear, route.length - 20)
        at_a_mouth = mouths and random.random() < 0.5
        away = random.uniform(-4, 2) if at_a_mouth else random.uniform(12, 30)
        return route, max(random.choice((hold - away, clear + away)), FROM_THE_START)

    def _across(self, speed: float) -> Waypoints | None:
        """From well off the road, over all its lanes, to a few metres past the far kerb."""
        random = self._random
        route, position = self._place()
        ends = [_beside(route, position, side * ROAD_REACH) for side in random.sample((-1, 1), 2)]
        starts = (complex(r.x[0], r.y[0]) for r in self._routes)
        middle = (ends[0] + ends[1]) / 2
        if min(abs(middle - start) for start in starts) < FROM_THE_START - 1:
            return None
        way = _unit(ends[1] - ends[0]) * cmath.rect(1, random.uniform(-0.2, 0.2))
        first = self._kerb_before(middle - way * ROAD_REACH, middle + way * ROAD_REACH)
        last = self._kerb_before(middle + way * ROAD_REACH, middle - way * ROAD_REACH)
        here, there = first - way * speed * random.uniform(*APPROACH), last + 3 * way
        if not (self._clear([here, first - way], 0.3) and self._clear([last + way, there], 0.3)):
            return None
        start = random.uniform(0, self._until + 5)
        return [(start, here), (start + abs(there - here) / speed, there)]

    def _kerb_before(self, start: complex, end: complex) -> complex:
        """Where a line that crosses the road first meets a lane."""
        met = shapely.get_coordinates(_line([start, end]).intersection(self._lanes))
        return min((complex(x, y) for x, y in met), key=lambda at: abs(at - start), default=start)

    def _clear(self, points: list[complex], half_width: float) -> bool:
        return bool(_line(points).distance(self._lanes) >= half_width + OFF_THE_LANE - 0.05)


def _beside(route: Route, position: float, aside: float) -> complex:
    """This far to the right of the lane's right edge."""
    half = np.interp(position, route.position, route.lane_width) / 2
    x, y, _ = route.pose(position, -half - aside)
    return complex(float(x), float(y))


def _is_straight(route: Route) -> bool:
    points = route.x + 1j * route.y - complex(route.x[0], route.y[0])
    return bool(np.abs((points / _unit(points[-1])).imag).max() < STRAIGHT)


def _unit(vector: complex) -> complex:
    return vector / abs(vector)


def _line(points: list[complex]) -> "shapely.LineString":
    return shapely.LineString([(point.real, point.imag) for point in points])


def _obstacle(kind: str, points: Waypoints | None, digits: int = 2) -> Drawn:
    if points is None:
        return None
    rows = [[round(float(n), digits) for n in (time, at.real, at.imag)] for time, at in points]
    return {"kind": kind, "waypoints": rows}
