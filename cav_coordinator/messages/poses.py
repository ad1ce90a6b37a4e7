"""A message's pose as a point and axes in the junction's frame."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np
from transforms3d.affines import compose
from transforms3d.quaternions import quat2mat

from cav_coordinator.arrays import Floats
from cav_coordinator.messages.frames import Transform

SAME_FRAME: Floats = np.eye(4)


def vector(message: Any) -> Floats:
    return np.array([message.x, message.y, message.z], dtype=float)


def rotation(orientation: Any) -> Floats:
    """A quaternion's rotation matrix; NaN if the quaternion is far from unit length."""
    quaternion = (orientation.w, orientation.x, orientation.y, orientation.z)
    if not 0.5 < math.hypot(*quaternion) < 2.0:
        return np.full((3, 3), math.nan)
    return np.asarray(quat2mat(quaternion))


def point(position: Any, transform: Floats) -> Floats:
    """The transformed position, in three dimensions because a sensor may be tilted."""
    return np.asarray(transform[:3, :3] @ vector(position) + transform[:3, 3])


def heading(axes: Floats) -> float:
    return math.atan2(axes[1, 0], axes[0, 0])


def matrix(transform: Transform | None) -> Floats:
    """The 4×4 form of what `Frames.find` returns."""
    if transform is None:
        return SAME_FRAME
    origin, turn = SimpleNamespace(x=0, y=0, z=0), SimpleNamespace(w=1, x=0, y=0, z=0)
    transform.move(SimpleNamespace(position=origin, orientation=turn))
    return np.asarray(compose(vector(origin), rotation(turn), np.ones(3)))
