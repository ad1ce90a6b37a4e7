"""Road users placed on the paper's junction."""

from dataclasses import replace

from cav_coordinator.road.four_way import four_way
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.tracks import Sighting

JUNCTION = four_way()


def sighted(on, position, speed=10.0, offset=0.0, turned=0.0, **more):
    x, y, yaw = map(float, JUNCTION.route(on).pose(position, offset))
    seen = Sighting("h", 0.0, complex(x, y), yaw + turned, speed, 0.0, 4.8, 1.9, "", Kind.VEHICLE)
    return replace(seen, **more)
