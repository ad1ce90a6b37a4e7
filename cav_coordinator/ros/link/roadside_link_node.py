"""The `roadside_link` node: cars' states into the coordinator's domain, each car's profile out."""

from collections.abc import Mapping
from typing import Any

import cav_coordinator.msg as msg
from cav_coordinator.link.channel import Arrival
from cav_coordinator.link.limits import CarLimits
from cav_coordinator.link.splitting import split
from cav_coordinator.messages.stamps import BILLION
from cav_coordinator.ros import topics
from cav_coordinator.ros.diagnostics import Report
from cav_coordinator.ros.link import crossing
from cav_coordinator.ros.link.link_node import LinkNode
from cav_coordinator.ros.listener import MAX_STATE_BYTES
from cav_coordinator.vehicle.profile_check import RefusedError

_LIMITS = {  # meaning, least and most
    "max_rate": ("Messages a second from each car", 1, 1000),
    "max_bytes": ("Size of a car's message [bytes]", 256, MAX_STATE_BYTES),
    "max_clock_offset": ("Of a car that gets profiles [s]", 0.001, 0.4),
    "cut_off_time": ("For a car that passes its rate or size [s]", 0.1, 86_400),
}


class RoadsideLinkNode(LinkNode):
    """Runs beside the coordinator, in its namespace. The router is inside it."""

    def __init__(self, **options: Any) -> None:
        super().__init__("roadside_link", "listen", "Where cars connect", **options)
        from cav_coordinator.link.roadside import RoadsideLink

        limits = {
            name: self.number(name, getattr(CarLimits, name), *declaration)
            for name, declaration in _LIMITS.items()
        }
        self.check_parameters()
        self._outputs = {
            content: self.create_publisher(kind, topic, topics.best_effort(topics.STATES_DEPTH))
            for content, (kind, topic) in crossing.FROM_CARS.items()
        }
        self.create_subscription(msg.Plan, topics.PLAN, self._hear_plan, 1, raw=True)
        allowed = CarLimits(max_age=self.max_age, **limits)
        self._link = RoadsideLink(self.keys, self.address, self._hear_car, allowed, self.clock)
        enrolled = len(self._link.channels)
        self.get_logger().info(f"listening on {self.address} for {enrolled} enrolled cars")

    def tick(self) -> None:
        self._link.tick()

    def reports(self) -> Mapping[str, Report]:
        return self.health.of_roadside(self._link)

    def finish(self) -> None:
        self._link.close()

    def _hear_car(self, arrival: Arrival) -> None:
        self._outputs[arrival.content].publish(crossing.for_coordinator(arrival))

    def _hear_plan(self, data: bytes) -> None:
        try:
            plans = split(data, self.clock() - round(self.max_age * BILLION))
        except RefusedError as error:
            self.get_logger().error(f"dropped a plan: {error}", throttle_duration_sec=10.0)
            return
        self._link.send_plans(plans)
