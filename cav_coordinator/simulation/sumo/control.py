"""What decides who goes first, and what that means for each link of a node."""

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from cav_coordinator.simulation.sumo.lane_graph import Lane, Link

ONE_ROAD = math.radians(30)  # off parallel, between approaches that have green together
GREEN = {"duration": 42, "minDur": 5, "maxDur": 50}  # s, as netconvert has them
YELLOW, YELLOW_BRAKING = 3, 3.0  # s at least; m/s² at which a driver can stop within it


class Control(Enum):
    """What decides who goes first."""

    PRIORITY = "priority"
    ALL_WAY_STOP = "all_way_stop"
    SIGNAL = "signal"
    COORDINATOR = "coordinator"


class Logic(NamedTuple):
    """A node's type, each link's state and those that it lets pass, and a signal's phases."""

    kind: str
    states: dict[Link, str]
    responses: dict[Link, set[Link]]
    signalled: Sequence[Link] = ()
    phases: Sequence[dict[str, object]] = ()


def node_logic(links: Sequence[Link], control: Control, across: str) -> Logic:
    """`across` is the turn across oncoming traffic."""
    approaches = {link.source for link in links if link.meets}
    held = [link for link in links if link.source in approaches]
    if held and control is Control.SIGNAL:
        return _signal(links, held, across)
    if held and control is Control.ALL_WAY_STOP:
        states = {link: "w" if link in held else "M" for link in links}
        return Logic("allway_stop", states, {link: link.meets for link in links})
    states = {link: "m" if link.yields_to else "M" for link in links}
    return Logic("priority", states, {link: link.yields_to for link in links})


def _signal(links: Sequence[Link], held: Sequence[Link], across: str) -> Logic:
    """A phase for each road. Within it straight on goes first, and the turn across traffic last."""
    roads: list[list[Link]] = []
    for link in held:
        road = next((road for road in roads if _parallel(road[0].source, link.source)), None)
        if road is None:
            roads.append([link])
        else:
            road.append(link)
    responses = {link: set(link.meets) for link in links}
    phases: list[dict[str, object]] = []
    for road in roads:
        road.sort(key=lambda link: (link.route.turn == across, link.route.turn != "straight"))
        for k, link in enumerate(road):
            responses[link] -= set(road[k:])
        green = {link: "g" if responses[link] & set(road) else "G" for link in road}
        speed = max(float(link.route.speed_limit.max()) for link in road)
        yellow = max(YELLOW, math.ceil(speed / (2 * YELLOW_BRAKING)))
        phases.append({**GREEN, "state": "".join(green.get(link, "r") for link in held)})
        phases.append({"duration": yellow, "state": "".join("ry"[link in road] for link in held)})
    states = {link: "o" if link in held else "M" for link in links}
    return Logic("traffic_light", states, responses, held, phases)


def _parallel(a: Lane, b: Lane) -> bool:
    angle = float(a.route.pose(a.end)[2] - b.route.pose(b.end)[2])
    return abs(math.remainder(angle, math.pi)) < ONE_ROAD
