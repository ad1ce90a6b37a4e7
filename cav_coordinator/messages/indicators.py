"""Keeps the latest Indicators messages, and joins them to the scans of their time."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cav_coordinator.messages.stamps import seconds
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import Indicator, Perception

LISTS = {"none": Indicator.NONE, "left": Indicator.LEFT, "right": Indicator.RIGHT}  # its fields
KEPT = 64  # messages, as of Perception
SAME_TIME = 0.25  # s between a scan and the message that tells of it, at most

Shown = Mapping[str, Indicator]  # by object id


class Indicators:
    """In bounded memory. A message outlasts a cycle, which may fall between it and its scan."""

    def __init__(self) -> None:
        self._latest: deque[tuple[float, Shown]] = deque(maxlen=KEPT)

    def add(self, message: Any) -> str | None:
        """Take an Indicators message, or return why it is dropped."""
        if sum(len(getattr(message, key)) for key in LISTS) > validation.MAX_OBJECTS:
            return "too_large"
        shown: dict[str, Indicator] = {}
        for key, side in LISTS.items():
            for name in getattr(message, key):
                if not 0 < len(name) <= validation.MAX_NAME:
                    return "bad_id"
                # Hazard lights, or a contradiction, tell nothing of the route.
                shown[name] = side if shown.get(name, side) is side else Indicator.UNKNOWN
        self._latest.appendleft((seconds(message.header.stamp), shown))
        return None

    def at(self, stamp: float, objects: Iterable[Any]) -> Shown:
        """What the message nearest in time says of the objects of a scan."""
        near = (each for each in self._latest if abs(each[0] - stamp) <= SAME_TIME)
        nearest = min(near, key=lambda each: abs(each[0] - stamp), default=None)
        if nearest is None:
            return {}
        return {each.id: side for each in objects if (side := nearest[1].get(each.id))}


def with_indicators(scans: Iterable[Perception], shown: Sequence[Shown]) -> tuple[Perception, ...]:
    """`shown` has one entry for each scan, or none at all."""
    if not any(shown):
        return tuple(scans)
    return tuple(
        replace(
            scan,
            objects=tuple(
                replace(each, indicator=told[each.id]) if each.id in told else each
                for each in scan.objects
            ),
        )
        for scan, told in zip(scans, shown, strict=True)
    )
