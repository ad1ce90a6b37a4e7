"""A CAV's own emergency brake, which fires for nothing that the roadside can see."""

from typing import TYPE_CHECKING

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.simulation.on_board import OnBoard
from cav_coordinator.simulation.road_users import Scene, Vehicle
from cav_coordinator.simulation.scenario import during

if TYPE_CHECKING:
    from cav_coordinator.simulation.drivers import Control


class OwnBrake:
    """Takes the actuator during the vehicle's `own_brakes`. `control` keeps running meanwhile."""

    def __init__(self, control: "Control", on_board: OnBoard) -> None:
        self._control, self._on_board = control, on_board

    def acceleration(self, now: float, own: Vehicle, scene: Scene) -> float:
        fires = during(own.spec.own_brakes, now)
        self._on_board.overriding = -ASSUMED.hard_braking if fires else None
        return self._control.acceleration(now, own, scene)
