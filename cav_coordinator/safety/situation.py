"""A scene with the occupancy of every road user laid along every CAV's route."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain

from cav_coordinator.arrays import Floats
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.zone_tables import ZoneTables, zone_tables
from cav_coordinator.safety import crosswalks
from cav_coordinator.safety.intrusion import standing_in_the_way
from cav_coordinator.safety.occupancy.base import Occupancy
from cav_coordinator.safety.occupancy.blind_spot import blind_spots
from cav_coordinator.safety.occupancy.meetings import on_routes
from cav_coordinator.safety.occupancy.off_route import off_routes
from cav_coordinator.safety.occupancy.on_crosswalk import at_kerbs, on_crosswalks
from cav_coordinator.safety.occupancy.on_route import OnRoute
from cav_coordinator.safety.passing import passing_slowly
from cav_coordinator.safety.stopping import Limit
from cav_coordinator.traffic.cav import HOLD_TOLERANCE, Cav
from cav_coordinator.traffic.prediction import Human
from cav_coordinator.traffic.scene import Scene
from cav_coordinator.traffic.tracks import STANDING
from cav_coordinator.traffic.waiting import passes_close

HELD_BACK = 4.0  # m/s; a faster CAV is not made to hold just for the drivers behind it
DRAWN_UP = 1.0  # m past a walker's course that a CAV needs, as it stops short of its limits


@dataclass(frozen=True, eq=False)
class Situation:
    """All that the monitor judges by. The planner may read it, and changes nothing in it."""

    scene: Scene
    junction: Junction
    parameters: Parameters
    cavs: dict[str, Cav]
    occupancies: dict[str, list[Occupancy]]  # by CAV
    intruders: dict[str, list[tuple[str, float]]]  # by CAV: the CAVs that stand on its path
    passings: dict[str, list[crosswalks.Passing]]  # by CAV: those at crosswalks whom it slows for
    zones: ZoneTables  # among the CAVs

    def met_by(self, cav: Cav, settled: set[str]) -> list[Occupancy]:
        """Those whom the CAV must reckon with, if the `settled` CAVs go before it.

        That leaves out its followers, and whoever is queued behind a CAV that holds for it.
        """
        return [
            each
            for each in self.occupancies[cav.id]
            if each.is_ahead or not (each.is_behind or self._is_held(each, settled))
        ]

    def blockers(self, cav: Cav, settled: set[str]) -> list[Limit]:
        """The CAVs that stand on its path though they do not go before it."""
        return [
            Limit(position, Rule.STOPPING_DISTANCE, name)
            for name, position in self.intruders.get(cav.id, ())
            if name not in settled
        ]

    def shielded_by(self, cav: Cav, going: Mapping[str, Floats]) -> str:
        """A CAV that is going, and that a driver queued behind this one could reach in time.

        If the two CAVs meet, their order keeps the driver back. If not, this one has to hold.
        """
        gap = self.parameters.time_gap
        for name, times in going.items():
            for each in self.occupancies[name]:
                if (
                    each.queued_behind[-1:] == (cav.id,)
                    and not self.junction.in_conflict(cav.route, each.cav.route)
                    and not (each.is_ahead or each.is_behind or each.yields(surely=True))
                    and each.spare(times, gap, committed=False) < 0
                ):
                    return name
        return ""

    def may_go_next(self, other: Occupancy, going: Mapping[str, Floats]) -> bool:
        """Whether a driver who waits, and need not yield, may only be letting another vehicle by.

        So CAVs pass it one at a time, each after it has again had its way free for a while.
        """
        if not isinstance(other, OnRoute) or not other.waits_by_choice:
            return False
        human, route = other.human, other.envelope.route
        crossing = (self.cavs[name] for name in going if name != other.cav.id)
        return human.uncrossed < self.parameters.human_patience or any(
            self.junction.in_conflict(cav.route, route) or passes_close(cav.route, human)
            for cav in crossing
            if human.uncrossed < math.inf and cav.position < cav.area.clear
        )

    def _is_held(self, other: Occupancy, settled: set[str]) -> bool:
        holders = [self.cavs[name] for name in other.queued_behind if name not in settled]
        if holders and (other.cav.commitment or holders[-1].speed < HELD_BACK):
            return True
        return any(self.junction.in_conflict(each.route, other.cav.route) for each in holders)


def assess(scene: Scene, junction: Junction, parameters: Parameters) -> Situation:
    inside = [human.sighting for human in scene.humans if _stands_in_junction(human, junction)]
    if beside := scene.obstacles + inside:
        scene = replace(scene, cavs=[passing_slowly(c, beside, scene.start) for c in scene.cavs])
    passings = crosswalks.passings(scene, junction)
    scene = replace(scene, cavs=[crosswalks.slowed(cav, passings[cav.id]) for cav in scene.cavs])
    scene = replace(scene, cavs=_clearing_the_way(scene))
    by_body = _by_body(scene.cavs)
    occupancies: dict[str, list[Occupancy]] = {cav.id: [] for cav in scene.cavs}
    courses = list(off_routes(by_body, scene.obstacles, scene.start))
    for each in chain(
        on_routes(by_body, scene.humans, scene.order, junction, parameters),
        courses,
        on_crosswalks(courses, junction.crosswalks),
        at_kerbs(scene, junction.crosswalks, parameters.max_wait),
        blind_spots(by_body, junction),
    ):
        # Rule 7: one scan is worth no emergency stop.
        if each.confirmed or each.cav.smooth_stop <= each.stop_limit + 2 * HOLD_TOLERANCE:
            occupancies[each.cav.id].append(each)
    intruders = standing_in_the_way([cav for cav in scene.cavs if cav.trusted])
    cavs = {cav.id: cav for cav in scene.cavs}
    zones = zone_tables(tuple(by_body | _by_body(scene.leaving)))
    return Situation(scene, junction, parameters, cavs, occupancies, intruders, passings, zones)


def _by_body(cavs: list[Cav]) -> dict[Body, list[Cav]]:
    by_body: dict[Body, list[Cav]] = {}
    for cav in cavs:
        by_body.setdefault(cav.body, []).append(cav)
    return by_body


def _clearing_the_way(scene: Scene) -> list[Cav]:
    """Rule 5: a CAV that cannot stop clear of a walker's course draws up to clear it."""
    moving = [seen for seen in scene.obstacles if seen.confirmed and not seen.still]
    cavs = {cav.id: cav for cav in scene.cavs}
    for each in off_routes(_by_body(scene.cavs), moving, scene.start):
        if not (each.is_ahead or each.is_behind or each.can_stop_clear):
            cav = cavs[each.cav.id]
            clear = max(cav.clear_of_walkers, each.exit + DRAWN_UP)
            cavs[cav.id] = replace(cav, draws_up=True, clear_of_walkers=clear)
    return list(cavs.values())


def _stands_in_junction(human: Human, junction: Junction) -> bool:
    envelope, seen = human.envelopes[0], human.sighting
    area = junction.conflict_area(envelope.route, seen.length)
    return seen.speed < STANDING and not human.unseen and area.hold < envelope.position < area.clear
