"""A simulated CAV's own sensors: true footprints, judged as `vehicle.threats` does on a car."""

import math

from cav_coordinator.road.route import CELL
from cav_coordinator.simulation.meetings import Block
from cav_coordinator.simulation.road_users import RoadUser, Scene, Vehicle
from cav_coordinator.simulation.sight import blocked_by
from cav_coordinator.vehicle import threats
from cav_coordinator.vehicle.last_resort import Leader, Motion, room_behind
from cav_coordinator.vehicle.threats import TICK, Blocking

CRAWLING = 2.0  # m/s, below which the true footprint counts, without its room to wander


def leader_of(own: Vehicle, scene: Scene, motion: Motion, sight: float) -> Leader | None:
    """What the CAV must brake for first, if that leaves it less room than `sight`."""
    found = [_off_route(own, user, motion, sight) for user in scene.obstacles]
    meetings = own.shape.meetings
    for other in scene.vehicles:
        if other.astray:
            found.append(_off_route(own, other, motion, sight))
        elif other is not own and (meeting := meetings[other.shape]):
            found.append(_on_route(own, other, meeting.blocks, motion, sight))
    leader = threats.tightest(found, motion)
    return leader if leader and room_behind(leader, motion) < sight else None


def _on_route(
    own: Vehicle, other: Vehicle, blocks: list[Block | None], motion: Motion, sight: float
) -> Leader | None:
    position, speed = other.position, other.speed
    cell = int(position / CELL)
    block, half = blocks[cell], (own.length + other.length) / 2
    if block and block.shift is not None:  # in the same lane
        ahead = position + block.shift - own.position
        if not 0 < ahead < sight + own.length + other.length:
            return None
        half += threats.lost_in_a_bend(
            other.spec.route, position, half, min(own.width, other.width)
        )
        if block.gone - position > speed * threats.horizon(motion):
            return Leader(ahead - half, speed, other.id, stays=True)
    elif block is None:
        last = int((position + threats.braking_distance(other.category, speed, motion)) / CELL)
        if (block := next(filter(None, blocks[cell : last + 1]), None)) is None:
            return None
    closing = speed * max(-block.alignment, 0.0) * threats.horizon(motion)
    if block.near + block.far < 2 * own.position or block.near - own.position > sight + closing:
        return None
    if speed < CRAWLING and block.shift is None:
        return _off_route(own, other, motion, sight)

    blockings = []
    for k, travel in enumerate(threats.course(speed, other.acceleration, motion)):
        if block := blocks[min(int((position + travel) / CELL), len(blocks) - 1)]:
            near = block.near if block.shift is None else position + travel + block.shift - half
            far = block.far - own.position
            blockings.append(Blocking(k * TICK, near - own.position, far, block.alignment))
    return threats.threat(other.id, speed, blockings, motion)


def _off_route(own: Vehicle, user: RoadUser, motion: Motion, sight: float) -> Leader | None:
    """It is taken to go straight on."""
    speed = user.speed
    size = (math.hypot(own.length, own.width) + math.hypot(user.length, user.width)) / 2
    reach = sight + speed * threats.horizon(motion)
    if math.hypot(user.x - own.x, user.y - own.y) > reach + size:
        return None
    stop = threats.braking_distance(user.category, speed, motion)
    along, aside, _ = own.spec.route.project(user.x, user.y)
    if abs(aside) > stop + size or own.position - own.length < along < own.position:
        return None  # as on a car, what is beside its rear half is not ahead
    travels = threats.course(speed, user.acceleration, motion)
    times = [travel / speed if speed else 0.0 for travel in travels]  # at its present speed
    blocked = {each[0]: each[1:] for each in blocked_by(own, user, (*{*times},), reach + size)}
    if not blocked or min(blocked) * speed > stop:
        return None
    blockings = [Blocking(k * TICK, *blocked[t]) for k, t in enumerate(times) if t in blocked]
    return threats.threat(user.id, speed, blockings, motion)
