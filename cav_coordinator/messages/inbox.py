"""Holds the messages that arrive between two cycles, in bounded memory. Needs no ROS."""

import math
from collections import Counter, deque
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from cav_coordinator.messages import reading
from cav_coordinator.messages.frames import Frames, UnknownFrameError
from cav_coordinator.messages.indicators import Indicators, Shown
from cav_coordinator.messages.responses import Response, Responses
from cav_coordinator.messages.stamps import seconds
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import Mode

MAX_CAVS = 4096  # between two cycles, and ids in one CrossingOrder
STATES_KEPT = 10  # the latest of each CAV
PERCEPTION_KEPT, OBJECTS_KEPT = 64, 4 * validation.MAX_OBJECTS  # messages, and objects in all
FLAWED_KEPT, FLAWED_OBJECTS_KEPT = 8, 512  # likewise, of messages with a bad object


@dataclass
class Delivery:
    """The messages for one cycle, and what was noticed on the way."""

    cav_states: list[Any] = field(default_factory=list)
    perception: list[Any] = field(default_factory=list)
    crossing_order: list[Any] = field(default_factory=list)  # at most one
    dropped: Counter[str] = field(default_factory=Counter)
    mended: int = 0  # objects whose only flaw is their kind, which is read as unknown
    frame_error: str = ""  # the last one
    # By sender, the most that a stamp led the clock on arrival [s]: its skew less its least delay.
    leads: dict[str, float] = field(default_factory=dict)


class Inbox:
    """Brings messages into the junction's frame, and drops bad ones, counted by cause.

    The coordinator would drop most of those itself, but here they would push out good ones.
    """

    def __init__(self, frames: Frames) -> None:
        self._frames = frames
        self.planned_cavs: Collection[str] = ()  # CAVs that a flood of new ids must not crowd out
        self._responses = Responses()
        self._indicators = Indicators()
        self._clear()

    def add_cav_state(self, message: Any, now: float) -> None:
        if 0 < len(message.id) <= validation.MAX_NAME:
            self._note_lead(f"CAV {message.id}", seconds(message.header.stamp) - now)
        if cause := self._frame_fault(message) or self._state_fault(message, now):
            self.drop(cause)
        else:
            self._states.setdefault(message.id, deque(maxlen=STATES_KEPT)).append(message)

    def add_cav_response(self, message: Any, now: float) -> None:
        if not 0 < len(message.id) <= validation.MAX_NAME:
            self.drop("bad_id")
        elif self._responses.add(message, now, self.planned_cavs):
            self.drop("inbox_full")

    def responses(self, delivery: Delivery, now: float) -> dict[str, Response]:
        """What the CAVs of a delivery have stated, in this cycle or an earlier one."""
        return self._responses.of(dict.fromkeys(state.id for state in delivery.cav_states), now)

    def add_indicators(self, message: Any, now: float) -> None:
        stamp = seconds(message.header.stamp)
        if cause := validation.stamp_fault(stamp, now) or self._indicators.add(message):
            self.drop(cause)

    def indicators(self, delivery: Delivery) -> list[Shown]:
        """What is known of the objects in each of a delivery's scans."""
        scans = delivery.perception
        return [self._indicators.at(seconds(each.header.stamp), each.objects) for each in scans]

    def admits_perception(self, stamp: float, objects: int, now: float) -> bool:
        """Check a Perception's stamp and size, so that a bad one need not be decoded."""
        self._note_lead("perception", stamp - now)
        too_large = objects > validation.MAX_OBJECTS
        if cause := "too_large" if too_large else validation.stamp_fault(stamp, now):
            self.drop(cause)
        return not cause

    def add_perception(self, message: Any, now: float) -> None:
        # Never only a part of it: that would pass for all clear where the rest is.
        if not self.admits_perception(seconds(message.header.stamp), len(message.objects), now):
            return
        if cause := self._frame_fault(message):
            self.drop(cause)
            return
        objects = reading.perception(message).objects
        flawed = any(map(validation.object_fault, objects))
        self._next.mended += sum(
            sent.kind != seen.kind
            and not (validation.object_fault(seen) or validation.bad_fields(seen))
            for sent, seen in zip(message.objects, objects, strict=True)
        )
        if pushed_out := (self._flawed if flawed else self._sound).add(message):
            self.drop("inbox_full", pushed_out)

    def add_crossing_order(self, message: Any) -> None:
        ids = message.ids
        if len(ids) > MAX_CAVS or any(len(name) > validation.MAX_NAME for name in ids):
            self.drop("too_large")
        else:
            self._next.crossing_order = [message]

    def drop(self, cause: str, count: int = 1) -> None:
        self._next.dropped[cause] += count

    def take(self) -> Delivery:
        """Everything since the last call."""
        delivery = self._next
        delivery.cav_states = [state for latest in self._states.values() for state in latest]
        delivery.perception = [*self._sound.messages, *self._flawed.messages]
        self._clear()
        return delivery

    def _clear(self) -> None:
        self._next = Delivery()
        self._states: dict[str, deque[Any]] = {}
        self._sound = _Latest(PERCEPTION_KEPT, OBJECTS_KEPT)
        self._flawed = _Latest(FLAWED_KEPT, FLAWED_OBJECTS_KEPT)

    def _note_lead(self, sender: str, lead: float) -> None:
        leads = self._next.leads
        if sender in leads or len(leads) < MAX_CAVS:
            leads[sender] = max(lead, leads.get(sender, -math.inf))

    def _frame_fault(self, message: Any) -> str | None:
        try:
            self._frames.bring(message)
        except UnknownFrameError as error:
            self._next.frame_error = str(error)
            return "unknown_frame"
        return None

    def _state_fault(self, message: Any, now: float) -> str | None:
        if message.mode not in tuple(Mode):
            return "unknown_mode"
        state = reading.cav_state(message)
        if math.isnan(state.yaw):
            return "bad_orientation"
        if fault := validation.state_fault(state, now):
            return fault
        is_new = state.id not in self._states and state.id not in self.planned_cavs
        return "inbox_full" if is_new and len(self._states) >= MAX_CAVS else None


class _Latest:
    """The latest Perception messages that fit two limits, and always the very latest."""

    def __init__(self, max_messages: int, max_objects: int) -> None:
        self.messages: deque[Any] = deque()
        self._max_messages, self._room = max_messages, max_objects

    def add(self, message: Any) -> int:
        """Add a message, and return the number of older ones dropped to make room."""
        self._room -= len(message.objects)
        before = len(self.messages)
        while self.messages and (self._room < 0 or len(self.messages) >= self._max_messages):
            self._room += len(self.messages.popleft().objects)
        self.messages.append(message)
        return before + 1 - len(self.messages)
