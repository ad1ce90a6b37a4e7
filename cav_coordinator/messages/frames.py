"""Transforms poses from other frames into the junction's frame."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from transforms3d.euler import euler2quat
from transforms3d.quaternions import qmult, quat2mat

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError

MAX_SHOWN = 64  # characters of a frame's name in an error


class UnknownFrameError(InputError):
    """No mounting pose or transform is known for a frame."""

    def __init__(self, frame: str, wanted: str, why: str) -> None:
        super().__init__(f"input in frame {frame[:MAX_SHOWN]!r}, not {wanted!r}: {why}")


class Transform:
    """A rigid transform from one frame's coordinates into another's."""

    def __init__(self, translation: Iterable[float], quaternion: Iterable[float]) -> None:
        """`quaternion` is w, x, y, z."""
        self._translation: Floats = np.array(list(translation), float)
        self._quaternion = tuple(map(float, quaternion))
        self._rotation: Floats = quat2mat(self._quaternion)

    def move(self, pose: Any) -> None:
        """Rewrite a `geometry_msgs/Pose` in place. A bad position or rotation stays bad."""
        point, turn = pose.position, pose.orientation
        with np.errstate(all="ignore"):
            moved = self._rotation @ (point.x, point.y, point.z) + self._translation
            turned = qmult(self._quaternion, (turn.w, turn.x, turn.y, turn.z))
        point.x, point.y, point.z = map(float, moved)
        turn.w, turn.x, turn.y, turn.z = map(float, turned)


def mounting_pose(frame: str, numbers: object) -> Transform:
    """From x, y, yaw or x, y, z, roll, pitch, yaw: its pose in the junction's frame [m, rad]."""
    values = list(numbers) if isinstance(numbers, Iterable) else []
    finite = all(type(each) in {int, float} and math.isfinite(each) for each in values)
    if not finite or len(values) not in {3, 6}:
        raise InputError(
            f"the mounting pose of {frame!r} must be three finite numbers (x, y, yaw) or six "
            f"(x, y, z, roll, pitch, yaw), not {values or numbers!r}"
        )
    if len(values) == 3:
        values[2:2] = [0.0, 0.0, 0.0]
    return Transform(values[:3], euler2quat(*values[3:]))


# From a frame's name and a stamp to where it lay then. Raises `UnknownFrameError`.
Lookup = Callable[[str, Any], Transform]


@dataclass(frozen=True)
class Frames:
    """The junction's frame, and the others that are known. A mounting pose goes before `lookup`."""

    name: str
    mounted: Mapping[str, Transform]
    lookup: Lookup | None = None

    @classmethod
    def of(
        cls, name: str, poses: Mapping[str, object] | None = None, lookup: Lookup | None = None
    ) -> "Frames":
        """`poses` holds the numbers of each frame's `mounting_pose`."""
        mounted = {_bare(key): mounting_pose(key, pose) for key, pose in (poses or {}).items()}
        if not _bare(name) or "" in mounted:
            raise InputError("a frame's name must not be empty")
        if _bare(name) in mounted:
            raise InputError(f"{name!r} is the junction's own frame, and takes no mounting pose")
        return cls(name, mounted, lookup)

    def find(self, header: Any) -> Transform | None:
        """Where a header's frame lies; None if it is the junction's. Raises `UnknownFrameError`."""
        frame = _bare(header.frame_id)
        if frame == _bare(self.name):
            return None
        if frame in self.mounted:
            return self.mounted[frame]
        if frame and self.lookup:
            return self.lookup(frame, header.stamp)
        raise UnknownFrameError(frame, self.name, "it has no mounting pose")

    def bring(self, message: Any) -> None:
        """Transform a CavState or a Perception in place. Raises `UnknownFrameError`."""
        if transform := self.find(message.header):
            for body in getattr(message, "objects", (message,)):
                transform.move(body.pose)
            message.header.frame_id = self.name


def _bare(frame: str) -> str:
    return frame.removeprefix("/")
