"""The `objects_adapter` node: a stack's object list in, our perception out."""

from collections import deque
from dataclasses import replace
from typing import Any

import cav_coordinator.msg as msg
from cav_coordinator.errors import unknown
from cav_coordinator.messages import objects, poses
from cav_coordinator.messages.stamps import BILLION
from cav_coordinator.ros import topics, writing
from cav_coordinator.ros.adapters import health
from cav_coordinator.ros.adapters.health import Health
from cav_coordinator.ros.diagnostics import ERROR, OK, WARN
from cav_coordinator.ros.node_parameters import Declarer
from cav_coordinator.ros.process import ProcessNode

OBJECTS = "objects"
SILENT = 1.0  # s
SLOW = 5.0  # Hz
NAMES = tuple(dict.fromkeys(each.split("/")[-1] for each in objects.TYPES))


class ObjectsNode(ProcessNode):
    """Publishes a whole list or nothing, because a missing object would read as free space."""

    def __init__(self, **options: Any) -> None:
        super().__init__("objects_adapter", **options)
        declare = Declarer(self)
        name = declare.fixed("type", "TrackedObjects", f"One of {', '.join(NAMES)}, or a full name")
        self._frames = declare.frames()
        declare.refuse_misspelt()
        kind = list_type(name)
        self.get_logger().info(f"reading {kind.__name__} of {kind.__module__.partition('.')[0]}")

        self._count = 0
        self._arrivals: deque[float] = deque(maxlen=10)
        self._perception = self.create_publisher(
            msg.Perception, topics.PERCEPTION, topics.PERCEPTION_DEPTH
        )
        self._health = Health(self, "objects")
        self._health.listen(kind, OBJECTS, 4, self._convert)
        self.create_timer(health.PERIOD, self._diagnose)

    def _convert(self, message: Any) -> None:
        transform = poses.matrix(self._frames.find(message.header))
        try:
            seen = objects.perception(message, transform)
        except ValueError as error:
            self._health.drop("unusable", f"dropped on {OBJECTS}: {error}")
            return
        converted = writing.perception(replace(seen, stamp=0.0), self._frames.name)
        converted.header.stamp = message.header.stamp  # to the nanosecond
        self._perception.publish(converted)
        self._count = len(seen.objects)
        self._arrivals.append(self.now_ns() / BILLION)

    def _diagnose(self) -> None:
        now, arrivals = self.now_ns() / BILLION, self._arrivals
        if not arrivals or not 0 <= now - arrivals[-1] <= SILENT:
            arrivals.clear()
            silence = f"nothing usable on {self.resolve_topic_name(OBJECTS)}"
            self._health.publish([(ERROR, silence)], {"rate_hz": 0.0})
            return
        rate = (len(arrivals) - 1) / max(arrivals[-1] - arrivals[0], 1e-9)
        finding = (WARN, f"objects come below {SLOW:g} Hz") if rate < SLOW else (OK, "ok")
        self._health.publish([finding], {"rate_hz": rate, "objects": self._count})


def list_type(given: str) -> type:
    """A name without its package is of the newest package that is installed."""
    *path, name = given.split("/")
    known = (each.split("/") for each in objects.TYPES)
    packages = [each[0] for each in known if each[-1] == name and path[:1] in ([], each[:1])]
    if not packages:
        raise unknown("type", given, objects.TYPES if path else NAMES)
    kind: type = getattr(health.messages_with(name, packages, f"type {name}"), name)
    return kind
