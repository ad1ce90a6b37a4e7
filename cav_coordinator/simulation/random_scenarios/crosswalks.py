"""Crosswalks, and the people at them. Those are blind: they step out whatever is coming."""

import cmath
import math
from random import Random
from typing import Any

import numpy as np
import shapely

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.road.crosswalk import Crosswalk
from cav_coordinator.road.overlap import Box
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.random_scenarios.obstacles import (
    APPROACH,
    FROM_THE_START,
    ROAD_REACH,
    WALKING,
)
from cav_coordinator.simulation.random_scenarios.sites import Streets

ON_AN_ARM, MID_BLOCK = 0.6, 0.3  # chances
AT_THE_MOUTH, FARTHER_OUT = (-2.0, 9.0), (12.0, 30.0)  # m before the stop line
WIDTHS = (2.5, 4.0)  # m
LONGEST = 16.0  # m; a longer one would run along another road
BEHIND_THE_KERB = (0.3, 1.2)  # m left by one who waits
WAITS = (1.0, 12.0)  # s
CYCLISTS, STAYS, WALKS_ON = 0.2, 0.15, 0.2  # shares of the people
ELBOW_ROOM = 0.2  # m; one who stayed nearer than this to a bus would block its way for good
CLEAR_OF = 5.0  # m from the centre of what is parked

Document = dict[str, Any]


def draw_crosswalks(random: Random, streets: Streets, document: Document) -> None:
    """Add some to a scenario on these streets, each with one to three people."""
    entries, obstacles = streets.junction.entries, document.get("obstacles", [])
    things = [o["waypoints"][0][1:] for o in obstacles if o["kind"] in ("vehicle", "unknown")]
    arms = [entry for entry in entries if random.random() < ON_AN_ARM] or [random.choice(entries)]
    drawn: list[Crosswalk] = []
    for entry in arms:
        if crosswalk := _crosswalk(random, streets, entry[0]):
            taken = [*map(shapely.Point, things), *(each.outline for each in drawn)]
            if all(crosswalk.outline.distance(each) > CLEAR_OF for each in taken):
                drawn.append(crosswalk)
    for crosswalk in drawn:
        points = [list(point) for point in crosswalk.points]
        listed = document["junction"].setdefault("crosswalks", [])
        listed.append({"points": points, "width": crosswalk.width})
        for _ in range(random.randint(1, 3)):
            if person := _person(random, streets, crosswalk, document):
                obstacles.append({"id": f"at_crosswalk{len(obstacles) + 1}", **person})
                document["obstacles"] = obstacles


def _crosswalk(random: Random, streets: Streets, route: Route) -> Crosswalk | None:
    """Square across the arm that the route comes from. None if that place does not suit."""
    before = random.uniform(*FARTHER_OUT if random.random() < MID_BLOCK else AT_THE_MOUTH)
    position = max(route.stop_line - before, FROM_THE_START)
    x, y, _ = route.pose([position] * 2, [-ROAD_REACH, ROAD_REACH])
    met = shapely.get_coordinates(shapely.linestrings(x, y).intersection(streets.lanes))
    along = np.hypot(met[:, 0] - x[0], met[:, 1] - y[0])
    if np.ptp(along) > LONGEST:
        return None
    kerbs = met[[along.argmin(), along.argmax()]].round(2).tolist()
    return Crosswalk(kerbs, round(random.uniform(*WIDTHS), 1))


def _person(
    random: Random, streets: Streets, crosswalk: Crosswalk, document: Document
) -> Document | None:
    """Comes up to a kerb, and waits and crosses, or walks straight on, or stays there."""
    near, far = (complex(*point) for point in random.sample(list(crosswalk.points), 2))
    way, rides = cmath.rect(1, cmath.phase(far - near)), random.random() < CYCLISTS
    speed, half = (ASSUMED.stepping_out, 0.9) if rides else (random.uniform(*WALKING), 0.3)
    aside = 1j * way * random.uniform(-1, 1) * (crosswalk.width / 2 - 0.4)
    kerb = near + aside - way * (half + random.uniform(*BEHIND_THE_KERB))
    walk, habit = random.uniform(*APPROACH), random.random()
    start, end = kerb - way * speed * walk, far + aside + way * (ASSUMED.crosswalk_reach + 1)
    off_the_road = shapely.multipoints([(at.real, at.imag) for at in (start, kerb, end)])
    if off_the_road.distance(streets.lanes) < half + BEHIND_THE_KERB[0] / 2:
        return None
    time = random.uniform(0, document["traffic"]["until"])
    points = [(time, start), (time + walk, kerb)]
    room = Box.at(kerb, cmath.phase(way), half + ELBOW_ROOM, 0.3 + ELBOW_ROOM)
    if habit < STAYS and not (document["traffic"].get("bus_share") and streets.is_swept(room)):
        points.append((math.ceil(document["duration"]), kerb))
    else:
        if habit > STAYS + WALKS_ON:
            points.append((points[-1][0] + random.uniform(*WAITS), kerb))
        points.append((points[-1][0] + abs(end - kerb) / speed, end))
    rows = [[round(n, 2) for n in (time, at.real, at.imag)] for time, at in points]
    return {"kind": "cyclist" if rides else "pedestrian", "waypoints": rows}
