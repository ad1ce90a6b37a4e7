"""What each vehicle stack does as it is shipped. A car's own parameters override this."""

import math
from dataclasses import dataclass, field

from cav_coordinator.traffic.observations import Limits
from cav_coordinator.vehicle.cornering import Cornering
from cav_coordinator.vehicle.description import REAR_AXLE_OFFSET
from cav_coordinator.vehicle.pilot import ACTUATOR_LAG


@dataclass(frozen=True)
class Stack:
    """The defaults of the `on_board` node's parameters."""

    limits: Limits = field(default_factory=Limits)
    response: float = ACTUATOR_LAG  # s of dead time plus lag
    rear_axle_offset: float = REAR_AXLE_OFFSET
    cornering: Cornering = field(default_factory=Cornering)


STACKS = {
    "generic": Stack(),
    # Under the smoother's jerk limit, 63 % of a step of 1 m/s takes 1.15 s. The planner's cycle and
    # the controller add the rest.
    "autoware": Stack(
        Limits(4.17, 1.0, 1.0, 1.0, max_jerk=1.0),
        response=1.4,
        cornering=Cornering(math.radians(11.5), early=3.5, late=2.0),
    ),
    "carla": Stack(rear_axle_offset=0.0),
}
