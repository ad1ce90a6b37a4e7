"""From the object lists of Autoware and CARLA to our perception.

A value that is not finite is passed on, and spoils no other, so that the coordinator can mend the
object and count it.
"""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.messages import poses
from cav_coordinator.messages.stamps import seconds
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH
from cav_coordinator.traffic.observations import Kind, PerceivedObject, Perception
from cav_coordinator.traffic.validation import MAX_LENGTH, MAX_OBJECTS, MAX_WIDTH

# Autoware's older package, `auto`, has the same field names and labels.
TYPES = (
    "autoware_perception_msgs/msg/TrackedObjects",
    "autoware_auto_perception_msgs/msg/TrackedObjects",
    "autoware_perception_msgs/msg/PredictedObjects",
    "autoware_auto_perception_msgs/msg/PredictedObjects",
    "derived_object_msgs/msg/ObjectArray",
)

MOVING = 0.4  # m/s from which a velocity has a direction
MOVING_VEHICLE = 1.0  # m/s; noise must not turn a waiting car across its lane
MAX_SLIP = 0.5  # rad between a box and its motion, from which the motion is believed
SMALL = 1.0  # m, the side of a pedestrian or cyclist that comes without a size
THINNEST = 0.1  # m; a size of zero would mean a car's
MAX_TILES = 32

_AUTOWARE_KINDS = dict.fromkeys(range(1, 6), Kind.VEHICLE) | {6: Kind.CYCLIST, 7: Kind.PEDESTRIAN}
_AUTOWARE_DRIVABLE = (10, 11)  # over it, or under it
_AUTOWARE_CYLINDER, _AUTOWARE_POLYGON = 1, 2
_AUTOWARE_NO_ORIENTATION = 0
_DERIVED_KINDS = dict.fromkeys(range(6, 10), Kind.VEHICLE) | {4: Kind.PEDESTRIAN, 5: Kind.CYCLIST}
_SOLID_BOX = 1
_SOLID_RADIUS = {2: 0, 3: 1, 4: 1}  # its index in the dimensions of a sphere, cylinder and cone


@dataclass(frozen=True)
class _Body:
    """What the formats have in common, in the junction's frame."""

    id: str
    kind: Kind
    origin: Floats
    yaw: float
    velocity: Floats
    outline: list[complex]  # in its own frame; empty for a disc or an unknown size
    diameter: float = 0.0
    oriented: bool = True


def perception(message: Any, transform: Floats = poses.SAME_FRAME, epoch: int = 0) -> Perception:
    """Convert any of `TYPES`. The 4×4 `transform` leads from its frame to the junction's.

    Raises `ValueError` for too many objects, or one whose frame is not the list's.
    """
    if len(message.objects) > MAX_OBJECTS:
        raise ValueError(f"over {MAX_OBJECTS} objects")
    with np.errstate(invalid="ignore", over="ignore"):
        bodies = [
            _autoware(each, transform)
            if hasattr(each, "kinematics")
            else _derived(each, message.header.frame_id, transform)
            for each in message.objects
        ]
    objects = tuple(tile for body in bodies if body for tile in _tiles(_boxed(body)))
    return Perception(seconds(message.header.stamp, epoch), objects)


def _autoware(each: Any, transform: Floats) -> _Body | None:
    """Convert an Autoware object, whose twist is in its own frame. None if it is drivable."""
    likeliest = max(each.classification, key=lambda guess: guess.probability, default=None)
    label = likeliest.label if likeliest else 0
    if label in _AUTOWARE_DRIVABLE:
        return None
    motion, shape = each.kinematics, each.shape
    prefix = "" if hasattr(motion, "pose_with_covariance") else "initial_"
    pose = getattr(motion, f"{prefix}pose_with_covariance").pose
    twist = getattr(motion, f"{prefix}twist_with_covariance").twist
    oriented = getattr(motion, "orientation_availability", None) != _AUTOWARE_NO_ORIENTATION
    turn = poses.rotation(pose.orientation)
    axes = transform[:3, :3] @ (turn if oriented or math.isfinite(turn[0, 0]) else np.eye(3))
    outline, diameter = [], 0.0
    if shape.type == _AUTOWARE_CYLINDER:
        diameter = shape.dimensions.x
    elif shape.type == _AUTOWARE_POLYGON:
        outline = [complex(corner.x, corner.y) for corner in shape.footprint.points]
    else:
        outline = _corners(shape.dimensions.x, shape.dimensions.y)
    return _Body(
        bytes(each.object_id.uuid).hex(),
        _AUTOWARE_KINDS.get(label, Kind.UNKNOWN),
        poses.point(pose.position, transform),
        poses.heading(axes),
        axes @ poses.vector(twist.linear),
        outline,
        diameter,
        oriented,
    )


def _derived(each: Any, frame: str, transform: Floats) -> _Body:
    """Convert a CARLA object. Its twist is in the list's frame, and set even if untracked."""
    if each.header.frame_id.removeprefix("/") not in ("", frame.removeprefix("/")):
        raise ValueError(f"an object in frame {each.header.frame_id[:64]!r}, unlike its list")
    shape, sizes = each.shape.type, each.shape.dimensions
    radius = _SOLID_RADIUS.get(shape, len(sizes))
    return _Body(
        str(each.id),
        _DERIVED_KINDS.get(each.classification, Kind.UNKNOWN),
        poses.point(each.pose.position, transform),
        poses.heading(transform[:3, :3] @ poses.rotation(each.pose.orientation)),
        transform[:3, :3] @ poses.vector(each.twist.linear),
        _corners(sizes[0], sizes[1]) if shape == _SOLID_BOX and len(sizes) > 1 else [],
        2 * sizes[radius] if radius < len(sizes) else 0.0,
    )


def _corners(length: float, width: float) -> list[complex]:
    if length == 0 and width == 0:
        return []
    return [complex(x * length, y * width) for x in (-0.5, 0.5) for y in (-0.5, 0.5)]


def _boxed(body: _Body) -> PerceivedObject:
    """The box that holds the outline, and lies along the motion."""
    x, y = map(float, body.origin[:2])
    if not cmath.isfinite(sum(body.outline)):
        return replace(_boxed(replace(body, outline=[])), length=math.nan, width=math.nan)
    if not math.isfinite(body.yaw):
        box = _boxed(replace(body, yaw=0.0, velocity=np.zeros(3)))
        return replace(box, x=x, y=y, yaw=math.nan, speed=math.hypot(*body.velocity[:2]))
    velocity = complex(*body.velocity[:2]) * cmath.rect(1.0, -body.yaw)
    if not cmath.isfinite(velocity):
        return replace(_boxed(replace(body, velocity=np.zeros(3))), speed=math.nan)
    speed, turn = velocity.real, 0.0
    size, steady = math.hypot(speed, velocity.imag), body.oriented and body.kind is Kind.VEHICLE
    if size > (MOVING_VEHICLE if steady else MOVING):
        if steady and abs(math.remainder(cmath.phase(velocity), math.pi)) < MAX_SLIP:
            speed = math.copysign(size, speed)
        else:
            speed, turn = size, cmath.phase(velocity)
    yaw = math.remainder(body.yaw + turn, math.tau)
    if body.outline:
        turned = [corner * cmath.rect(1.0, -turn) for corner in body.outline]
        along, across = [c.real for c in turned], [c.imag for c in turned]
        low, high = complex(min(along), min(across)), complex(max(along), max(across))
        shift = (low + high) / 2 * cmath.rect(1.0, yaw)
        x, y = x + shift.real, y + shift.imag
        length, width = max((high - low).real, THINNEST), max((high - low).imag, THINNEST)
    elif body.diameter or body.kind in (Kind.PEDESTRIAN, Kind.CYCLIST):
        length = width = float(body.diameter) or SMALL
    else:
        length, width = CAR_LENGTH, CAR_WIDTH
    return PerceivedObject(body.id, x, y, yaw, speed, length, width, kind=body.kind)


def _tiles(box: PerceivedObject) -> Iterator[PerceivedObject]:
    """Split a box over the coordinator's size limits, such as a wall, into smaller boxes."""
    along, across = box.length / MAX_LENGTH, box.width / MAX_WIDTH
    if not (max(along, across) > 1 and (along + 1) * (across + 1) <= MAX_TILES):
        yield box
        return
    rows, columns = math.ceil(along), math.ceil(across)
    length, width = box.length / rows, box.width / columns
    for row, column in np.ndindex(rows, columns):
        shift = complex((row - (rows - 1) / 2) * length, (column - (columns - 1) / 2) * width)
        centre = complex(box.x, box.y) + shift * cmath.rect(1.0, box.yaw)
        name = f"{box.id}/{row}.{column}"
        yield replace(box, id=name, x=centre.real, y=centre.imag, length=length, width=width)
