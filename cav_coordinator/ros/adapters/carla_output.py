"""Output to the agent of CARLA's ROS bridge: its target speed."""

from rclpy.node import Node
from std_msgs.msg import Float64, Header

from cav_coordinator.ros.adapters.generic_output import FLUSH, LATCHED
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.guidance import Guidance
from cav_coordinator.vehicle.passage import Command

TARGET_SPEED = "target_speed"
CRUISE = 8.33  # m/s, as in the bridge's demo


class CarlaOutput:
    """The agent keeps the last speed and has none of its own, so a release is a speed too."""

    wants_guidance = False

    def __init__(self, node: Node, vehicle: Vehicle) -> None:
        wanted = vehicle.reference_speed or CRUISE
        self._cruise = min(wanted, vehicle.limits.max_speed or wanted)
        self._speed = node.create_publisher(Float64, TARGET_SPEED, LATCHED)

    def command(self, command: Command, _header: Header) -> None:
        self._speed.publish(Float64(data=float(command.speed)))

    def guide(self, guidance: Guidance, header: Header) -> None:
        """The agent keeps its own waypoints."""

    def release(self, _header: Header) -> None:
        self._speed.publish(Float64(data=float(self._cruise)))

    def flush(self) -> None:
        self._speed.wait_for_all_acked(FLUSH)
