"""Keeps a perceived object that has a place but a bad field: dropped, it would be an all clear."""

import cmath
import math
from collections import deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import Kind, PerceivedObject, Perception

BASELINE = 0.55  # s over which a displacement stands in for a speed or a heading
FORGOTTEN = 1.5  # s
MAX_SCANS = 32
FASTEST = 30.0  # m/s, in telling which earlier object one is
SLACK = 1.0  # m, likewise
MOVED = 0.5  # m from which a displacement has a direction
BESIDE_LANE = 4.0  # m from a centre line within which an object is taken to lie along it


def with_defaults(seen: PerceivedObject, bad: Collection[str]) -> PerceivedObject:
    """The object with no news in its `bad` fields: it stands, and is of the usual size."""
    name = str(seen.id) if isinstance(seen.id, int) and abs(seen.id) < 2**64 else ""
    blank = PerceivedObject(name, seen.x, seen.y, 0.0, 0.0, 0.0, 0.0, "", Kind.UNKNOWN)
    return replace(seen, **{key: getattr(blank, key) for key in bad}).sized()


def usable(seen: PerceivedObject) -> PerceivedObject | None:
    """The object as far as its own report tells; None if it is dropped."""
    if bad := validation.bad_fields(seen):
        return with_defaults(seen, bad)
    return None if validation.object_fault(seen) else seen.sized()


@dataclass(frozen=True)
class _Earlier:
    """The places in a past scan. They are worked out only once an object needs them."""

    stamp: float
    objects: Sequence[PerceivedObject]

    @cached_property
    def placed(self) -> list[PerceivedObject]:
        return [each for each in self.objects if not validation.object_fault(each)]

    @cached_property
    def named(self) -> dict[str, complex]:
        return {each.id: complex(each.x, each.y) for each in self.placed if each.id}

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(np.array([(each.x, each.y) for each in self.placed], float).reshape(-1, 2))


class Mender:
    """Fills in bad fields. No fixed speed is safe, so motion comes from the last scans.

    A car that is taken to stand is crossed in front of, and one that is taken to move is run into.
    """

    def __init__(self, junction: Junction) -> None:
        x, y, self._lane_yaws = (
            np.concatenate([getattr(route, name) for route in junction.routes.values()])
            for name in ("x", "y", "yaw")
        )
        self._lanes = KDTree(np.column_stack([x, y]))
        self._earlier: deque[_Earlier] = deque(maxlen=MAX_SCANS)

    def mend(self, perceptions: Iterable[Perception], now: float) -> tuple[list[Perception], int]:
        """The messages, and how many objects were mended. What is past mending is passed on."""
        passed: list[Perception] = []
        readable: list[Perception] = []
        for each in perceptions:
            (readable if _is_readable(each, now) else passed).append(each)
        count = 0
        for each in sorted(readable, key=lambda each: each.stamp):
            objects = tuple(each.objects)
            if any(flaws := list(map(validation.bad_fields, objects))):
                pairs = zip(objects, flaws, strict=True)
                objects = tuple(self._mended(o, bad, each.stamp) if bad else o for o, bad in pairs)
                count += sum(map(bool, flaws))
            passed.append(Perception(float(each.stamp), objects))
            if not self._earlier or each.stamp > self._earlier[-1].stamp:
                self._earlier.append(_Earlier(each.stamp, objects))
        return passed, count

    def _mended(self, seen: PerceivedObject, bad: Collection[str], stamp: float) -> PerceivedObject:
        seen = with_defaults(seen, bad)
        if "yaw" not in bad and "speed" not in bad:
            return seen
        moved, span = self._displacement(seen, stamp)
        if "yaw" in bad:
            seen = self._turned(replace(seen, speed=abs(seen.speed)), moved)
        if "speed" in bad:
            speed = (moved * cmath.rect(1.0, -seen.yaw)).real / span
            seen = replace(seen, speed=speed if abs(speed) <= validation.MAX_SPEED else 0.0)
        return seen

    def _turned(self, seen: PerceivedObject, moved: complex) -> PerceivedObject:
        """Along its motion, or else its lane. With neither, it may face any way."""
        if abs(moved) >= MOVED:
            return replace(seen, yaw=cmath.phase(moved))
        distance, nearest = self._lanes.query((seen.x, seen.y))
        if distance <= BESIDE_LANE and seen.kind != Kind.PEDESTRIAN:
            return replace(seen, yaw=float(self._lane_yaws[nearest]))
        side = min(max(seen.length, seen.width), validation.MAX_WIDTH)
        return replace(seen, yaw=cmath.phase(moved), length=max(seen.length, side), width=side)

    def _displacement(self, seen: PerceivedObject, stamp: float) -> tuple[complex, float]:
        """How far it has come, and in what time: by its id, or else from the nearest object."""
        here = complex(seen.x, seen.y)
        scans = [each for each in self._earlier if 1e-3 < stamp - each.stamp <= FORGOTTEN]
        for scan in [each for each in scans if stamp - each.stamp <= BASELINE] or scans[-1:]:
            span, there = stamp - scan.stamp, scan.named.get(seen.id)
            if there is not None and abs(here - there) <= FASTEST * span + SLACK:
                return here - there, span
        if scans:
            span = stamp - scans[-1].stamp
            distance, nearest = scans[-1].tree.query((seen.x, seen.y))
            if distance <= FASTEST * span + SLACK:
                before = scans[-1].placed[nearest]
                return here - complex(before.x, before.y), span
        return 0j, math.inf


def _is_readable(perception: Perception, now: float) -> bool:
    """Its stamp may lead by more than the tracker allows: that is the tracker's to judge."""
    return (
        isinstance(perception.objects, Collection)
        and len(perception.objects) <= validation.MAX_OBJECTS
        and any(not validation.stamp_fault(perception.stamp, now + lead) for lead in (0.0, 0.5))
    )
