"""Settles one CAV against those before it: whom it yields to, how it drives, if it commits."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.order.precedence import standing_in_the_way
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.junction import Junction
from cav_coordinator.safety.corridor import EARLY, Corridor
from cav_coordinator.safety.encounters import Encounter, encounters
from cav_coordinator.safety.obstacles import obstacle_limit
from cav_coordinator.safety.reservations import DRIFT, Bounds, Reservations
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.prediction import NEVER
from cav_coordinator.traffic.scene import Scene

Chooser = Callable[[Corridor], tuple[Trajectory, Floats]]
"""Picks a trajectory in a corridor, and returns it with its times at the route's edges."""

AWAITED_LEAD = 8.0  # s before it must, from which a CAV commits because another is waiting for that
CLOSE_BEHIND = 4.0  # s; a human this close behind is braked for gently
STOOD = 0.2  # m/s


@dataclass(frozen=True, eq=False)
class Decision:
    """One CAV, settled. `times` are those of `trajectory` at the edges of its route."""

    corridor: Corridor
    bounds: Bounds
    trajectory: Trajectory
    times: Floats
    committed: bool
    newly_committed: bool
    withdrawn: bool  # its commitment has just been taken back
    yields_to: list[Encounter]
    outside: Floats  # the part of the corridor's `not_before` that humans and obstacles set
    spare: float  # s by which it may cross later than this without breaking its word
    awaits: list[str]  # CAVs whose commitment this one's waits for
    stuck: bool
    jumps_the_order: bool  # it goes before a human whom the outside order puts first

    @property
    def cav(self) -> Cav:
        return self.corridor.cav

    def enter(self, reservations: Reservations) -> None:
        cav, corridor = self.cav, self.corridor
        room = corridor.parameters.standstill_distance
        min_reach = max(min(self.bounds.min_reach, corridor.authority) - room, cav.hard_stop)
        position, speed, _ = self.trajectory.state(corridor.parameters.period)
        reach = stopping_point(position, speed, ASSUMED.hard_braking)
        reservations.add(cav, self.times, min_reach, corridor.stop_position, reach)


class Decider:
    """Applies the safety rules within one cycle's scene."""

    def __init__(self, scene: Scene, junction: Junction, parameters: Parameters) -> None:
        self._scene, self._junction, self._parameters = scene, junction, parameters
        self._encounters = encounters(scene.cavs, scene.humans, scene.order, junction, parameters)
        self._obstacles = {
            c.id: obstacle_limit(c, scene.obstacles, scene.start) for c in scene.cavs
        }
        self._in_the_way = standing_in_the_way([cav for cav in scene.cavs if cav.trusted])
        self._routes = {cav.id: cav.route for cav in scene.cavs}

    def decide(
        self,
        cav: Cav,
        reservations: Reservations,
        choose: Chooser,
        *,
        committed: bool,
        may_withdraw: bool = False,
    ) -> Decision:
        bounds = reservations.bounds(cav)
        met = self._encounters[cav.id]
        yields_to = [each for each in met if each.human_is_ahead]
        rivals = [
            each
            for each in met
            if not (each.human_is_ahead or each.human_is_behind or self._held(each, reservations))
        ]
        contested = [each for each in rivals if self._contests(each, committed=committed)]
        in_the_way = self._in_the_way.get(cav.id, ())
        blocked = min(
            (at for name, at in in_the_way if name not in reservations.settled), default=math.inf
        )
        blocked = min(blocked, self._obstacles[cav.id])
        corridor, outside, trajectory, times = self._negotiate(
            cav, bounds, blocked, yields_to, contested, choose, committed=committed
        )

        crossing = [each for each in yields_to if not each.same_entry]
        exit_has_room = _exit_has_room(cav, trajectory, times) and not bounds.awaits
        withdrawn, was_committed = False, committed
        if committed:
            threatened = any(not each.human_is_ahead for each in crossing)
            doubtful = threatened or not exit_has_room or not cav.may_commit
            withdrawn = may_withdraw and cav.can_hold and doubtful
            committed = not withdrawn
        due = not committed and cav.may_commit and self._is_due(cav, trajectory)
        if not committed and not withdrawn and due and exit_has_room and self._scene.may_commit:
            committed = (
                bounds.crossing_clears
                and all(each.authority >= cav.area.clear for each in crossing)
                and all(self._lets_commit(each, times) for each in rivals if each not in yields_to)
            )
        if not committed:
            nearest = cav.stopping_point
            if not (cav.can_hold or cav.must_go):
                nearest = max(cav.area.hold, cav.hard_stop)
            stop = max(min(cav.waiting_point, bounds.stop_position), nearest)
            free, corridor = corridor, corridor.holding_at(stop)
            stops_past = trajectory.stops and trajectory.first_stop > stop
            if corridor.first_acceleration < free.first_acceleration or stops_past:
                trajectory, times = choose(corridor)

        gap = self._parameters.time_gap
        spares = [e.spare(times, gap, committed=bool(cav.commitment)) for e in contested]
        promise = cav.outstanding.promise
        if committed and promise is not None and cav.cell < cav.clear_edge:
            area = slice(max(cav.hold_edge, cav.cell + 1), cav.clear_edge + 1)
            spares.append(float((promise[area] + DRIFT - times[area]).min(initial=math.inf)))
        return Decision(
            corridor=corridor,
            bounds=bounds,
            trajectory=trajectory,
            times=times,
            committed=committed,
            newly_committed=committed and not was_committed,
            withdrawn=withdrawn,
            yields_to=yields_to,
            outside=outside,
            spare=max(min(spares, default=math.inf), 0.0),
            awaits=bounds.awaits if due else [],
            jumps_the_order=any(each.ordered_first and each not in yields_to for each in met),
            stuck=blocked < math.inf or any(map(_stands_in_the_way, yields_to)),
        )

    def _negotiate(
        self,
        cav: Cav,
        bounds: Bounds,
        blocked: float,
        yields_to: list[Encounter],
        contested: list[Encounter],
        choose: Chooser,
        *,
        committed: bool,
    ) -> tuple[Corridor, Floats, Trajectory, Floats]:
        """Move humans from `contested` to `yields_to` until the CAV is ahead of all that remain."""
        gap, authority = self._parameters.time_gap, blocked
        outside = np.full(len(cav.route.edges), -math.inf)
        if authority < math.inf:
            outside[cav.route.cell(authority) :] = NEVER
        followed = any(_close_behind(each) for each in self._encounters[cav.id])
        added, drafted = list(yields_to), None
        while True:
            for each in added:
                waits = each.envelope.latest.take(each.human_first.leave) + gap
                outside = np.maximum(outside, waits)
                authority = min(authority, each.authority)
                if not committed and not each.same_entry and cav.gate:
                    # It cannot commit until the human has cleared, so it plans to arrive no sooner.
                    cleared = waits[cav.cell : cav.clear_edge].max() - gap
                    outside[cav.gate] = max(outside[cav.gate], cleared)
            not_before = np.maximum(bounds.not_before, outside)
            corridor = Corridor(
                cav, self._parameters, not_before, authority, bounds.spacing, followed=followed
            )
            for drafting in (False, True):  # a bound on the times settles most cases for less
                if drafting:
                    drafted = choose(corridor)
                    times = drafted[1]
                elif contested:
                    times = np.maximum(cav.free_times, np.maximum.accumulate(not_before))
                added = [e for e in contested if self._goes_first(e, times, committed=committed)]
                if added:
                    break
            if drafted is not None and not added:
                return corridor, outside, *drafted
            yields_to += added
            contested[:] = [each for each in contested if each not in added]

    def _contests(self, encounter: Encounter, *, committed: bool) -> bool:
        """Whether it comes down to timing, rather than to a human who gives way."""
        if encounter.has_turn and not committed and not encounter.human.waiting:
            return True
        return encounter.envelope.likely and not encounter.gives_way(strictly=False)

    def _goes_first(self, encounter: Encounter, times: Floats, *, committed: bool) -> bool:
        if encounter.has_turn and not committed:
            return True
        late = encounter.spare(times, self._parameters.time_gap, committed=committed) < 0
        return late and (not committed or encounter.can_give_way(times))

    def _lets_commit(self, encounter: Encounter, times: Floats) -> bool:
        in_time = encounter.spare(times, self._parameters.time_gap, committed=False) >= 0
        return in_time or encounter.gives_way(strictly=True)

    def _held(self, encounter: Encounter, reservations: Reservations) -> bool:
        """Whether the human is behind a CAV that holds until this one has passed."""
        return any(
            name not in reservations.settled
            and self._junction.in_conflict(self._routes[name], encounter.cav.route)
            for name in encounter.human.behind
        )

    def _is_due(self, cav: Cav, trajectory: Trajectory) -> bool:
        """Whether the CAV must commit soon to keep to this trajectory."""
        lead = self._parameters.validity + self._parameters.period + AWAITED_LEAD * cav.awaited
        position, speed, _ = trajectory.state(lead)
        reach = stopping_point(position, speed, EARLY * cav.limits.max_braking)
        return speed > 0 and reach > cav.waiting_point


def _exit_has_room(cav: Cav, trajectory: Trajectory, times: Floats) -> bool:
    """Whether its exit has room: it drives through the conflict area without a stop."""
    inside = (trajectory.position > max(cav.area.hold, cav.position) + 0.01) & (
        trajectory.position < cav.area.clear
    )
    return bool(times[cav.clear_edge] < NEVER and not (trajectory.speed[inside] < STOOD).any())


def _close_behind(encounter: Encounter) -> bool:
    behind = encounter.cav.position - encounter.envelope.position
    near = 0 < behind < 10.0 + CLOSE_BEHIND * encounter.human.sighting.speed
    return encounter.same_entry and near


def _stands_in_the_way(encounter: Encounter) -> bool:
    human = encounter.human
    return (human.waiting or human.unseen) and encounter.authority < math.inf
