"""What the drivers' indicators show."""

from typing import NamedTuple

from cav_coordinator.simulation.road_users import RoadUser, Vehicle
from cav_coordinator.simulation.streams import stream
from cav_coordinator.traffic.observations import Indicator

FORGETFUL = 0.25  # share of the drivers who turn and show nothing
MISLEADING = 0.02  # share of all drivers who show a side that they do not turn to
NOTICE = (30.0, 60.0)  # m before the junction from which a driver signals
NOTICE_ON_A_RING = (8.0, 16.0)  # m before the exit: past the one before it
SIDES = {"left": Indicator.LEFT, "straight": Indicator.NONE, "right": Indicator.RIGHT}


class _Signal(NamedTuple):
    shown: Indicator
    begins: float
    ends: float


class Signalling:
    """Each driver's habit is drawn from a stream of its own."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._signals: dict[str, _Signal] = {}

    def of(self, user: RoadUser) -> Indicator:
        """What perception sees now."""
        if not isinstance(user, Vehicle) or user.spec.intent != "indicator":
            return Indicator.UNKNOWN
        if user.id not in self._signals:
            self._signals[user.id] = self._draw(user)
        shown, begins, ends = self._signals[user.id]
        return shown if begins <= user.position <= ends else Indicator.NONE

    def _draw(self, vehicle: Vehicle) -> _Signal:
        random, spec = stream(self._seed, "indicator", vehicle.id), vehicle.spec
        turning, shape = spec.route.turning, vehicle.shape
        shown, habit = SIDES[turning.side], random.random()
        if spec.driver is not None:  # a CAV that drives itself makes no mistake
            if habit < MISLEADING:
                wrong = [side for side in (Indicator.LEFT, Indicator.RIGHT) if side is not shown]
                shown = random.choice(wrong)
            elif habit < MISLEADING + FORGETFUL:
                shown = Indicator.NONE
        if turning.leaves_ring:
            return _Signal(shown, turning.begins - random.uniform(*NOTICE_ON_A_RING), turning.ends)
        ends = shape.area.clear if turning.side == "straight" else turning.ends
        return _Signal(shown, min(turning.begins, shape.line) - random.uniform(*NOTICE), ends)
