"""Bags for tests: a closed loop as the node would record it, and a car's odometry."""

import csv
import json
import math
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from cav_coordinator.bags.definitions import typestore
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.messages import reading
from cav_coordinator.messages.responses import Responses
from cav_coordinator.simulation.world import open_world

EPOCH = 1_750_000_000 * 10**9
ODOMETRY = "nav_msgs/msg/Odometry"
STANDARD = get_typestore(Stores.ROS2_JAZZY)
# Two waves, with an empty junction between them.
WAVES = """
junction: {four_way: {control_radius: 45}}
duration: 40
vehicles:
  - {id: a, kind: cav, route: west_straight, speed: 8}
  - {id: b, kind: cav, route: south_straight, speed: 8}
  - {id: h, kind: hdv, route: east_straight, speed: 10}
  - {id: c, kind: cav, route: north_straight, speed: 8, depart: 19}
"""


def record(scenario, until=math.inf, restart_at=None, change_at=None, after_plan=0):
    """Topic, type, time and bytes of each message, serialised by ROS; and the true trace."""
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    from rclpy.serialization import serialize_message

    from cav_coordinator import msg
    from cav_coordinator.ros import writing

    def keep(topic, message):
        kind, time = f"cav_coordinator/msg/{type(message).__name__}", round(world.time * 1e9)
        rows.append((f"/gate/{topic}", kind, EPOCH + time, serialize_message(message)))

    rows, states, frames, cycles, sequence = [], [], [], 0, 0
    junction, parameters = scenario.junction, scenario.parameters
    responses = Responses()
    with closing(open_world(scenario)) as world:
        while not world.finished and world.time < until:
            seen = world.collect()
            for state in seen.cavs:
                response = writing.cav_response(state, EPOCH)
                responses.add(response, world.time)
                keep("cav_responses", response)
                states.append(writing.cav_state(state, "map", EPOCH))
                keep("cav_states", states[-1])
            for frame in seen.perception:
                frames.append(writing.perception(frame, "map", EPOCH))
                keep("perception", frames[-1])
            if world.time >= cycles * parameters.period - 1e-9:
                if cycles in (0, restart_at):
                    coordinator, sequence = Coordinator(junction, parameters), 0
                    coordinator.outgrow(after_plan)
                if cycles == change_at:
                    parameters = coordinator.parameters = parameters.updated(
                        {"cost": "travel_time"}
                    )
                cycle = msg.Cycle(
                    header=writing.header(world.time, "map", EPOCH),
                    sequence=sequence,
                    parameters=writing.key_values(parameters),
                    cav_states=states,
                    perception=frames,
                    status=[writing.responses(responses.of((s.id for s in states), world.time))],
                    published=True,
                )
                writing.add_outcome(cycle, coordinator.step(*reading.cycle_inputs(cycle)), junction)
                keep("cycles", cycle)
                world.send(reading.profiles(cycle.plan, EPOCH))
                states, frames, cycles, sequence = [], [], cycles + 1, sequence + 1
            world.advance()
        return rows, world.record().trace


def write_bag(path, rows, storage="mcap", compression="none", stores=None):
    writer = Writer(path, version=8, storage_plugin=StoragePlugin[storage.upper()])
    writer.set_compression(CompressionMode[compression.upper()], CompressionFormat.ZSTD)
    with writer:
        connections = {}
        for topic, kind, time, data in rows:
            if topic not in connections:
                store = (stores or {}).get(kind) or typestore(kind)
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(connections[topic], time, data)
    return Path(path)


def blank(store, kind):
    """A message with every field zero or empty."""

    def value(node, detail):
        if node.name == "NAME":
            return blank(store, detail)
        if node.name == "BASE":
            return "" if detail[0] == "string" else 0
        (inner, what), count = detail
        count *= node.name == "ARRAY"
        if inner.name == "NAME" or what[0] == "string":
            return [value(inner, what)] * count
        return np.zeros(count, what[0])

    return store.types[kind](*(value(*field) for _, field in store.fielddefs[kind][1]))


def stamped(message, time, frame):
    message.header.frame_id = frame
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(time, 10**9)
    return message


def drive(route, start=0.0, speed=5.0, topic="/odom", frame="map", shift=0.0, epoch=EPOCH):
    """Odometry at 10 Hz, of the rear axle, from 15 m before a route to 15 m past it."""
    rows = []
    for k, position in enumerate(np.arange(-15, route.length + 15, speed / 10)):
        time = round((start + k / 10) * 1e9)
        x, y, yaw = map(float, route.pose(position, 0.2))
        message = stamped(blank(STANDARD, ODOMETRY), epoch + time, frame)
        pose = message.pose.pose
        pose.position.x = x - 1.35 * math.cos(yaw) - shift
        pose.position.y = y - 1.35 * math.sin(yaw)
        pose.orientation.w, pose.orientation.z = math.cos(yaw / 2), math.sin(yaw / 2)
        message.twist.twist.linear.x = speed
        data = bytes(STANDARD.serialize_cdr(message, ODOMETRY))
        rows.append((topic, ODOMETRY, EPOCH + time + 20_000_000, data))
    return rows


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def summary(out):
    return json.loads((out / "summary.json").read_text())
