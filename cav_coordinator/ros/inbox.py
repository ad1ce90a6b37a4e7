"""Holds the messages that arrive between two cycles, in bounded memory."""

import math
from collections import Counter, deque
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from cav_coordinator.ros import reading
from cav_coordinator.ros.frames import Frames, UnknownFrameError
from cav_coordinator.traffic.observations import Mode

MAX_CAVS = 4096
MAX_OBJECTS = 4096  # in one Perception, and ids in one CrossingOrder
MAX_TEXT = 256  # characters of an id or a route's name
STATES_KEPT = 10  # the latest of each CAV
PERCEPTION_KEPT = 32
WRONG_FRAME = "wrong frame"


@dataclass(frozen=True)
class Delivery:
    """The messages for one cycle, and what was dropped on the way."""

    cav_states: list[Any]
    perception: list[Any]
    crossing_order: list[Any]  # at most one
    dropped: Counter[str]
    wrong_frame: str | None  # the last one seen


class Inbox:
    """Drops what is malformed, too large or in another frame, and counts it by cause."""

    def __init__(self, frames: Frames) -> None:
        self._frames = frames
        self.regulars: Collection[str] = ()  # CAVs that a flood of new ids must not crowd out
        self._order: list[Any]
        self._clear()

    def add_cav_state(self, message: Any) -> None:
        if cause := self._frame_fault(message) or self._state_fault(message):
            self.drop(cause)
        else:
            self._states.setdefault(message.id, deque(maxlen=STATES_KEPT)).append(message)

    def add_perception(self, message: Any) -> None:
        # Never only a part of it: that would pass for all clear where the rest is.
        texts = (text for each in message.objects for text in (each.id, each.route))
        if cause := self._frame_fault(message) or _size_fault(len(message.objects), texts):
            self.drop(cause)
            return
        if len(self._perception) == PERCEPTION_KEPT:
            self.drop("inbox full")
        self._perception.append(message)

    def add_crossing_order(self, message: Any) -> None:
        if cause := _size_fault(len(message.ids), message.ids):
            self.drop(cause)
        else:
            self._order = [message]

    def drop(self, cause: str) -> None:
        self._dropped[cause] += 1

    def take(self) -> Delivery:
        """Everything since the last call."""
        states = [state for latest in self._states.values() for state in latest]
        delivery = Delivery(
            states, list(self._perception), self._order, self._dropped, self._wrong_frame
        )
        self._clear()
        return delivery

    def _clear(self) -> None:
        self._states: dict[str, deque[Any]] = {}
        self._perception: deque[Any] = deque(maxlen=PERCEPTION_KEPT)
        self._order = []
        self._dropped: Counter[str] = Counter()
        self._wrong_frame: str | None = None

    def _frame_fault(self, message: Any) -> str | None:
        try:
            self._frames.bring(message)
        except UnknownFrameError as error:
            self._wrong_frame = str(error)
            return WRONG_FRAME
        return None

    def _state_fault(self, message: Any) -> str | None:
        """Also what the coordinator would drop, so that it cannot push out a good state."""
        if cause := _size_fault(1, (message.id, message.route)):
            return cause
        if message.mode not in tuple(Mode):
            return "unknown mode"
        pose = message.pose
        if math.isnan(reading.yaw(pose.orientation)):
            return "bad orientation"
        if not all(map(math.isfinite, (pose.position.x, pose.position.y, message.speed))):
            return "not finite"
        is_new = message.id not in self._states and message.id not in self.regulars
        return "inbox full" if is_new and len(self._states) >= MAX_CAVS else None


def _size_fault(count: int, texts: Iterable[str]) -> str | None:
    too_large = count > MAX_OBJECTS or any(len(text) > MAX_TEXT for text in texts)
    return "too large" if too_large else None
