"""The fixed facts of a car."""

from dataclasses import dataclass

from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH
from cav_coordinator.traffic.observations import Limits
from cav_coordinator.vehicle.cornering import Cornering

REAR_AXLE_OFFSET = 1.35  # m, of a car of the default length


@dataclass(frozen=True)
class Vehicle:
    """What odometry does not say."""

    id: str
    route: str = ""
    length: float = CAR_LENGTH
    width: float = CAR_WIDTH
    rear_axle_offset: float = REAR_AXLE_OFFSET  # m from the odometry's origin ahead to the centre
    reference_speed: float = 0.0
    limits: Limits = Limits()  # noqa: RUF009 - it is frozen
    cornering: Cornering = Cornering()  # noqa: RUF009 - likewise
