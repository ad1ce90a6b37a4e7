"""The kinds of scenario that are searched. All keep within the assumptions, and can be solved."""

import math
from collections.abc import Callable

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.studies.search.dials import Dials, Document, span

ARMS = ("west", "south", "east", "north")


def crossing_human(dial: Dials) -> Document:
    """A driver, with priority or not, brakes before or in the junction and then goes."""
    human = dial.stop_and_go(dial.route("west", "north"), dial(0, 4), 12, dial.central_area)
    first = dial.cav("first", dial.route("south", "east"), dial(0, 10))
    second = dial.cav("second", dial.route("south", "east"), first["depart"] + dial(1, 4))
    return dial.scenario(human, first, second, perception={"intent": dial.pick("known", "hidden")})


def braking_leader(dial: Dials) -> Document:
    """A driver brakes hard ahead of two sluggish CAVs, which hear of it late."""
    human = dial.stop_and_go(dial.route("west"), 0.0, 15, dial.central_area + 25)
    first = dial.cav("first", dial.route("west"), dial(0.5, 4), dial.limit)
    second = dial.cav("second", dial.route("west"), first["depart"] + dial(0.5, 3), dial.limit)
    return dial.scenario(human, first, second, link={"loss": dial.maybe(0.4)})


def own_brake(dial: Dials) -> Document:
    """A CAV's own brake fires near the junction, with one CAV crossing and one following."""
    route = dial.route("south")
    first = dial.cav("first", route, 0.0, 3.0)
    arrives = (route.stop_line + dial(-5, dial.central_area + 5)) / first["speed"]
    first["own_brakes"] = span(arrives, dial(1, 8))
    crossing = dial.cav("crossing", dial.route("west", "east"), max(arrives - dial(0, 7), 0), 8)
    following = dial.cav("following", dial.route("south"), dial(0.5, 4), 8)
    order = dial.pick(["first", "crossing"], [])
    return dial.scenario(first, crossing, following, order=order)


def walker(dial: Dials) -> Document:
    """A walker crosses the west-east road, may stop in it, and is poorly seen. A driver waits."""
    x = dial.pick(-1, 1) * (dial.central_area / 2 + dial.maybe(12) + 0.5)
    side, speed, start = dial.pick(-1, 1), dial(0.25, 2), dial(0, 4)
    edge, last_lane = dial.lane_width + 4 * speed, dial.lane_width / 2
    stops = start + (edge + last_lane) / speed
    goes = stops + dial.maybe(6)
    gone = goes + 5 / max(speed, 1.0)  # so that the slowest is off the road in time
    ways = {start: -edge, stops: last_lane, goes: last_lane, gone: last_lane + 5}
    waypoints = [[round(time, 2), x, round(side * y, 2)] for time, y in ways.items()]
    human = {"id": "human", "kind": "hdv", "route": "east_straight", "depart": dial(0, 8)}
    return dial.scenario(
        dial.cav("first", dial.route("west", "south"), dial(0, 8)),
        dial.cav("second", dial.route("west", "north"), dial(0, 14)),
        human,
        obstacles=[{"id": "walker", "waypoints": waypoints}],
        perception={
            "heading_flips": dial.maybe(0.5),
            "position_noise": dial.maybe(0.35),
            "speed_noise": dial.maybe(0.5),
        },
    )


def cyclist(dial: Dials) -> Document:
    """A cyclist rides east on a track or at the lane's edge, and CAVs turn across that."""
    y, speed, start = -round(dial.lane_width + dial(-0.4, 3), 2), dial(3.5, 7), dial(0, 6)
    waypoints = [[start, -90, y], [round(start + 160 / speed, 2), 70, y]]
    route = dial.junction.route(dial.pick("west_right", "west_right", "east_left", "south_left"))
    turning = dial.cav("turning", route, dial(0, 20), 3.0)
    gentle = dial(1, 2)
    limits = {"max_acceleration": gentle, "max_lateral_acceleration": gentle}
    turning["limits"] = turning.get("limits", {}) | limits
    other = dial.cav("other", dial.route("south", "east"), dial(0, 20))
    rider = {"id": "cyclist", "kind": "cyclist", "waypoints": waypoints}
    return dial.scenario(turning, other, obstacles=[rider])


def vanishing_car(dial: Dials) -> Document:
    """Perception loses a driver that it has seen, with one CAV behind it and one crossing."""
    human = dial.stop_and_go(dial.route("west"), 0.0, 10, dial.central_area / 2)
    human["occluded"] = span(dial(1, 10), dial(0.5, 12))
    following = dial.cav("following", dial.route("west"), dial(1, 8))
    crossing = dial.cav("crossing", dial.route("south", "north"), dial(0, 10))
    seen = {"intent": dial.pick("known", "hidden"), "false_detection_rate": dial.maybe(1)}
    return dial.scenario(human, following, crossing, perception=seen)


def bad_link(dial: Dials) -> Document:
    """Four CAVs meet while messages are late or lost, the link fails, and one radio dies."""
    cavs = [dial.cav(arm, dial.route(arm), dial(0, 4)) for arm in ARMS]
    cavs[0]["silent"] = span(dial(0, 10), dial.maybe(12))
    link = {"loss": dial.maybe(0.4), "jitter": dial.maybe(0.15)}
    outages = span(dial(1, 10), dial.maybe(10))
    return dial.scenario(*cavs, link={**link, "outages": outages}, seed=int(dial(0, 8)))


def waiting_humans(dial: Dials) -> Document:
    """CAVs among drivers who give way, or do not, and who may wait for ever for one that stands."""
    humans = [
        {
            "id": f"human{k}",
            "kind": "hdv",
            "route": dial.route(*arms).name,
            "depart": dial(0, 6),
            "speed": round(0.7 * dial.limit),
            "driver": {"yields": dial.pick(True, True, False), "patience": dial.pick(2.5, 5, 1e6)},
        }
        for k, arms in enumerate((("west", "south"), ("east", "north")), 1)
    ]
    cavs = [dial.cav(name, dial.route(*ARMS), dial(0.1, 8), 8) for name in ("first", "second")]
    return dial.scenario(*humans, *cavs, perception={"intent": dial.pick("known", "hidden")})


def standing_driver(dial: Dials) -> Document:
    """A driver on the major road stands at or past its line, and moves off as CAVs pass it."""
    route, goes = dial.route("east"), dial(6, 20)
    speed = math.floor(min(dial.limit, route.top_speed(ASSUMED.hard_cornering).min()))
    fast = round(goes + speed / dial(1, ASSUMED.full_throttle - 0.1), 2)
    human = {
        "id": "human",
        "kind": "hdv",
        "route": route.name,
        "position": round(route.stop_line + dial(-3, dial.central_area / 4), 2),
        "speed": 0,
        "driver": {"model": "scripted", "speeds": [[0, 0], [goes, 0], [fast, speed]]},
    }
    cavs = [
        dial.cav(name, dial.route("west", "south", "north"), dial(0, 8), 8)
        for name in ("first", "second", "third")
    ]
    return dial.scenario(human, *cavs, perception={"intent": dial.pick("known", "hidden")})


FAMILIES: dict[str, Callable[[Dials], Document]] = {
    family.__name__: family
    for family in (
        *(crossing_human, braking_leader, own_brake, walker),
        *(cyclist, vanishing_car, bad_link, waiting_humans, standing_driver),
    )
}
