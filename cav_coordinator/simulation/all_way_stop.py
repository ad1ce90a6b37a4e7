"""When a human driver enters an all-way stop: after a full stop, and in its turn."""

import math

from cav_coordinator.road.junction import Junction
from cav_coordinator.simulation.gap_acceptance import GapAcceptance
from cav_coordinator.simulation.meetings import Conflict
from cav_coordinator.simulation.pace import Pace
from cav_coordinator.simulation.road_users import STANDING, Scene, Vehicle
from cav_coordinator.simulation.sight import InPath, conflicts_ahead
from cav_coordinator.simulation.traits import Traits

AT_THE_LINE = 1.0  # m before it within which a stop counts
USUAL_BRAKING = 2.6  # m/s²; one who would need more to stop at its line is taken to go through
SLACK = 0.3  # m/s² by which one who is stopping may brake less than it needs to


class AllWayStop(GapAcceptance):
    """Whoever has stopped earlier has priority, and so has one who is not going to stop."""

    def __init__(self, junction: Junction, traits: Traits, pace: Pace) -> None:
        super().__init__(junction, traits, pace)
        self._must_stop: bool | None = None  # None: it has not looked yet
        self._left = False  # its line
        self._excused: dict[Vehicle, float] = {}  # `own.stood` when each last had cause to wait

    def stop_line(
        self,
        own: Vehicle,
        scene: Scene,
        ahead: list[InPath],
        conflicts: list[tuple[Vehicle, Conflict]],
    ) -> float:
        line = own.shape.line
        if self._must_stop is None:
            self._left = own.position > line or math.isinf(line)
            self._must_stop = not self._left
        if self._must_stop:
            if own.position > own.shape.area.hold + AT_THE_LINE:  # it came too fast
                self._must_stop, self._left = False, True
            elif own.speed or own.position < line - AT_THE_LINE:
                return line
            self._must_stop = False
        if self._left:
            return super().stop_line(own, scene, ahead, conflicts)
        for other, _ in conflicts:
            if other.halted < own.halted and _is_held_up(other, scene):
                self._excused[other] = own.stood
        self._going = self._is_free(own, ahead, conflicts)
        self._left = self._going and own.speed > STANDING
        return math.inf if self._going else min(line, own.position)

    def _has_priority(self, own: Vehicle, other: Vehicle, conflict: Conflict) -> bool:  # noqa: ARG002
        if math.isinf(other.halted):
            return _goes_through(other)
        out_of_turn = other.speed > STANDING and other.position > other.shape.line
        return (other.halted, other.id) < (own.halted, own.id) or (out_of_turn and not self._left)

    def _waited_out(self, own: Vehicle, other: Vehicle) -> bool:
        """One who lets a third vehicle pass keeps its turn."""
        idle = own.stood - self._excused.get(other, 0.0)
        return super()._waited_out(own, other) and (
            self._going or self._left or idle > self._traits.patience
        )


def _goes_through(other: Vehicle) -> bool:
    """Whether one that has not stopped is visibly not going to."""
    if other.speed < STANDING:
        return False
    needed = other.speed**2 / (2 * max(other.shape.line - other.position, 0.01))
    return needed > max(USUAL_BRAKING, SLACK - other.acceleration)


def _is_held_up(waiting: Vehicle, scene: Scene) -> bool:
    """Whether somebody is on the way across its path."""
    return any(
        other.speed > STANDING and (other.halted < math.inf or _goes_through(other))
        for other, _ in conflicts_ahead(waiting, scene)
    )
