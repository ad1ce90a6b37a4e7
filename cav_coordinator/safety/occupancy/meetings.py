"""Finds where each human's routes meet each CAV's, and who must yield there."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from cav_coordinator.parameters import Parameters
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction, round_up, waiting_point
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import Route
from cav_coordinator.road.zones import SIDE_MARGIN, STRIP, Reach, critical_zone, human_zones
from cav_coordinator.safety.occupancy.encounter import PAST_THE_LINE
from cav_coordinator.safety.occupancy.on_route import OnRoute
from cav_coordinator.traffic.cav import ON_THE_LINE, Cav
from cav_coordinator.traffic.prediction import Envelope, Human
from cav_coordinator.traffic.tracks import STANDING


def on_routes(
    by_body: dict[Body, list[Cav]],
    humans: list[Human],
    order: tuple[str, ...],
    junction: Junction,
    parameters: Parameters,
) -> Iterator[OnRoute]:
    """For each CAV, the humans that it can meet, once for each of their routes and meetings."""
    rank = {name: k for k, name in enumerate(order)}
    for human in humans:
        seen = human.sighting
        size = _rounded(seen.length, seen.width)
        its_turn = human.stopped < math.inf and seen.speed >= STANDING  # at an all-way stop
        found: dict[str, list[OnRoute]] = defaultdict(list)
        for envelope in human.envelopes:
            route = envelope.route
            reach = _strip_reach(envelope, parameters.human_yaw_limit)
            area = junction.conflict_area(route, size[0])
            major_road = _major_road(junction, Body(route, *size))
            # One who turns across oncoming traffic may wait well inside the junction.
            line = max(area.hold, major_road - 2 * PAST_THE_LINE)
            waits_at = waiting_point(route, size[0], area)
            meetings = (
                (body, alike, zones)
                for body, alike in by_body.items()
                for zones in human_zones(Body(route, *size), reach, body)
            )
            for body, alike, zones in meetings:
                if envelope.latest[zones[0].last] < -parameters.time_gap:
                    continue
                same_lane = junction.entry(route) == alike[0].entry
                # On a roundabout each gives way where it enters, and not once on the ring.
                entered = envelope.least > major_road and junction.must_yield(body.route, route)
                exempt = entered or seen.vulnerable  # rule 9 counts on no cyclist
                minor = junction.must_yield(route, body.route) and not exempt
                for cav in alike:
                    if not seen.is_cav(cav.id) and cav.cell <= zones[0].end:
                        first = rank.get(human.id, math.inf) < rank.get(cav.id, -1)
                        took_its_turn = its_turn and not _in_first(cav, envelope, waits_at)
                        must_yield = minor and not took_its_turn
                        facts = zones[0], zones[1], must_yield, line, waits_at, same_lane
                        found[cav.id].append(
                            OnRoute(cav, human, envelope, *facts, first, found[cav.id])
                        )
        yield from chain.from_iterable(found.values())


def prepare_meetings(routes: list[Route], cavs: list[Body], junction: Junction) -> None:
    """Build the tables for a driver of an ordinary car who may wander in its lane."""
    for route in routes:
        human = Body(route, *_rounded(CAR_LENGTH, CAR_WIDTH))
        _major_road(junction, human)
        strips = round((float(route.lane_width.max()) - CAR_WIDTH) / 2 / STRIP)
        reach = tuple((strip, abs(strip)) for strip in range(-strips, strips + 1))
        for cav in cavs:
            human_zones(human, reach, cav)


def _in_first(cav: Cav, envelope: Envelope, line: float) -> bool:
    """At an all-way stop, a driver who moves off gives way to a CAV that is already crossing."""
    lead = cav.position - cav.waiting_point - max(envelope.position - line, 0.0)
    return bool(cav.commitment) and lead > ON_THE_LINE


def _rounded(length: float, width: float) -> tuple[float, float]:
    return round_up(length, 0.6), round_up(width + SIDE_MARGIN, 0.25)


@lru_cache(maxsize=1024)
def _major_road(junction: Junction, human: Body) -> float:
    """Where the human first meets a route with priority over its own; else its hold point."""
    limits = [
        zone.limit(0.0, 0)
        for other in junction.routes.values()
        if junction.must_yield(human.route, other) and junction.in_conflict(human.route, other)
        if (zone := critical_zone(Body(other, CAR_LENGTH, CAR_WIDTH), human))
    ]
    return min(limits, default=junction.conflict_area(human.route, human.length).hold)


def _strip_reach(envelope: Envelope, yaw_limit: float) -> Reach:
    """Appendix A in strips: the first cell at which the human can be in each."""
    low, high = (round(offset / STRIP) for offset in envelope.lateral_range)
    reach = {}
    for strip in range(low, high + 1):
        aside = abs(strip * STRIP - envelope.offset) - STRIP / 2
        there = envelope.route.cell(envelope.position + aside / math.tan(yaw_limit))
        reach[strip] = max(there, 1) if aside > 1e-9 else 0
    return tuple(reach.items())
