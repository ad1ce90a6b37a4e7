"""Flat shapes as markers, in the subset that both RViz and Foxglove draw."""

import math
from collections.abc import Iterable

from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

Colour = tuple[float, float, float, float]
Place = tuple[float, float]
TEXT_HEIGHT = 1.8  # m


def line(places: Iterable[Place], z: float, width: float, colour: Colour) -> Marker:
    marker = _marker(Marker.LINE_STRIP, colour, Vector3(x=width))
    marker.points = [Point(x=float(x), y=float(y), z=z) for x, y in places]
    return marker


def box(place: Place, yaw: float, size: tuple[float, float, float], colour: Colour) -> Marker:
    """A box that stands on the ground. `size` is length, width and height."""
    length, width, height = map(float, size)
    marker = _marker(Marker.CUBE, colour, Vector3(x=length, y=width, z=height))
    turn = Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    marker.pose = Pose(position=_point(place, height / 2), orientation=turn)
    return marker


def label(place: Place, text: str, colour: Colour) -> Marker:
    marker = _marker(Marker.TEXT_VIEW_FACING, colour, Vector3(z=TEXT_HEIGHT))
    marker.pose.position, marker.text = _point(place, 3.0), text
    return marker


def _marker(kind: int, colour: Colour, scale: Vector3) -> Marker:
    r, g, b, a = colour
    return Marker(type=kind, scale=scale, color=ColorRGBA(r=r, g=g, b=b, a=a))


def _point(place: Place, z: float) -> Point:
    return Point(x=float(place[0]), y=float(place[1]), z=z)
