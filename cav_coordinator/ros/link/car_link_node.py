"""The `car_link` node: a car's state out of its own domain, and its own profile in."""

import posixpath
from collections import Counter
from collections.abc import Mapping
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.exceptions import InvalidTopicNameException

import cav_coordinator.msg as msg
from cav_coordinator.errors import InputError
from cav_coordinator.link.envelope import Content
from cav_coordinator.link.limits import CarLimits
from cav_coordinator.messages.stamps import BILLION, nanoseconds
from cav_coordinator.ros import topics
from cav_coordinator.ros.diagnostics import ERROR, IDS_SHOWN, Report
from cav_coordinator.ros.link.crossing import FROM_CARS
from cav_coordinator.ros.link.health import SUMMARY
from cav_coordinator.ros.link.link_node import LinkNode
from cav_coordinator.ros.listener import MAX_STATE_BYTES, decode
from cav_coordinator.traffic.validation import MAX_NAME
from cav_coordinator.vehicle.profile_check import RefusedError

DEPTH = 4  # messages in each topic's queue, for each car


class CarLinkNode(LinkNode):
    """Stands in for the coordinator in a car's domain, on the same topics.

    For a simulator, `keys` may hold the folders of several cars. Each gets its own connection.
    """

    SET_ELSEWHERE = frozenset(each.name for each in fields(CarLimits)) - {"max_age"}

    def __init__(self, **options: Any) -> None:
        super().__init__("car_link", "roadside", "The roadside's address", **options)
        from cav_coordinator.link.car import CarLink

        namespace = self.declare.fixed("junction_namespace", "/", "As the on_board node has it")
        self.check_parameters()
        folders = _folders(self.keys)
        self._dropped: Counter[str] = Counter()
        self._other_id: str | None = None  # the last that had no keys, since the last report
        try:
            plans = self._connect("/" + namespace.strip("/"), DEPTH * len(folders))
        except InvalidTopicNameException:
            raise InputError(
                f"junction_namespace must be a ROS namespace, not {namespace!r}"
            ) from None
        self._cars: dict[str, CarLink] = {}
        try:
            for folder in folders:
                car = CarLink(folder, self.address, plans.publish, self.max_age, self.clock)
                if self._cars.setdefault(car.vehicle, car) is not car:
                    car.close()
                    raise InputError(f"{self.keys} holds two sets of keys for {car.vehicle!r}")
        except InputError:
            self.finish()
            raise
        self.get_logger().info(f"connecting {', '.join(self._cars)} to {self.address}")

    def tick(self) -> None:
        for car in self._cars.values():
            car.tick()

    def reports(self) -> Mapping[str, Report]:
        reports = self.health.of_cars(list(self._cars.values()), self._dropped)
        if self._other_id is not None:
            own = ", ".join(map(repr, list(self._cars)[:IDS_SHOWN]))
            other, self._other_id = self._other_id[:MAX_NAME], None
            text = f"vehicle_id is {other!r}, but the keys are those of {own}"
            reports[SUMMARY].find(ERROR, text)
        if self._shares_the_roadsides_domain():
            text = "the roadside is in this DDS domain, so messages go round in a loop"
            reports[SUMMARY].find(ERROR, f"{text}: give the car its own ROS_DOMAIN_ID")
        return reports

    def finish(self) -> None:
        for car in self._cars.values():
            car.close()

    def _shares_the_roadsides_domain(self) -> bool:
        senders = self.get_publishers_info_by_topic(self._states_topic)
        return any(each.node_name == "roadside_link" for each in senders)

    def _connect(self, namespace: str, depth: int) -> Any:
        """Subscribe to what cars send, and return the publisher of plans."""
        self._states_topic = posixpath.join(namespace, topics.CAV_STATES)
        for content, (kind, topic) in FROM_CARS.items():
            name, hear = posixpath.join(namespace, topic), partial(self._hear, content)
            self.create_subscription(kind, name, hear, topics.best_effort(depth), raw=True)
        return self.create_publisher(msg.Plan, posixpath.join(namespace, topics.PLAN), depth)

    def _hear(self, content: Content, data: bytes) -> None:
        try:
            message = decode(data, FROM_CARS[content][0], MAX_STATE_BYTES)
            if message.id not in self._cars:
                self._other_id = message.id
                raise RefusedError("wrong_id")
            age = (self.clock() - nanoseconds(message.header.stamp)) / BILLION
            if content is Content.STATE and age > self.max_age:
                raise RefusedError("stale")
        except RefusedError as error:
            self._dropped[str(error)] += 1
        else:
            self._cars[message.id].send(content, data)


def _folders(keys: Path) -> list[Path]:
    from cav_coordinator.link.credentials import CERTIFICATE

    inner = sorted(file.parent for file in keys.glob(f"*/{CERTIFICATE}"))
    return inner if inner and not any(keys.glob(CERTIFICATE)) else [keys]
