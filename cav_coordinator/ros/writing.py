"""From the core's types to messages.

Every number is cast, because rclpy serialises an `int` in a float field as garbage.
"""

import json
import math
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import KeyValue
from geometry_msgs.msg import Point, Pose, Quaternion
from std_msgs.msg import Header
from transforms3d.euler import euler2quat

import cav_coordinator.msg as msg
from cav_coordinator.arrays import Floats
from cav_coordinator.messages.indicators import LISTS, Shown
from cav_coordinator.messages.reading import (
    CUTS_KEY,
    FORECAST_COLUMNS,
    INDICATORS_KEY,
    LIMIT_FIELDS,
    RESPONSES_KEY,
)
from cav_coordinator.messages.responses import Response
from cav_coordinator.messages.stamps import split
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.plan import CriticalZone, Forecast, Plan, Profile, Status
from cav_coordinator.profiles.reasons import Reason
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic.observations import CavState, PerceivedObject, Perception


def stamp(time: float, epoch: int = 0) -> Time:
    sec, nanosec = split(time, epoch)
    return Time(sec=sec, nanosec=nanosec)


def header(time: float, frame: str, epoch: int = 0) -> Header:
    return Header(stamp=stamp(time, epoch), frame_id=frame)


def cav_state(state: CavState, frame: str, epoch: int = 0) -> msg.CavState:
    return msg.CavState(
        header=header(state.stamp, frame, epoch),
        id=state.id,
        route=state.route,
        pose=_pose(state),
        limits=msg.Limits(**_floats(state.limits, *LIMIT_FIELDS)),
        mode=int(state.mode),
        plan_id=int(state.plan_id),
        commitment=int(state.commitment),
        **_floats(state, "speed", "acceleration", "length", "width", "reference_speed"),
    )


def cav_response(state: CavState, epoch: int = 0) -> msg.CavResponse:
    """What `cav_state` leaves out."""
    stated = _floats(state.limits, *Response._fields)
    return msg.CavResponse(header=header(state.stamp, "", epoch), id=state.id, **stated)


def perception(seen: Perception, frame: str, epoch: int = 0) -> msg.Perception:
    objects = [
        msg.PerceivedObject(
            id=each.id,
            kind=int(each.kind),
            route=each.route,
            pose=_pose(each),
            **_floats(each, "speed", "length", "width"),
        )
        for each in seen.objects
    ]
    return msg.Perception(header=header(seen.stamp, frame, epoch), objects=objects)


def indicators(seen: Perception, epoch: int = 0) -> "msg.Indicators":
    """What `perception` leaves out."""
    lists = {
        key: [each.id for each in seen.objects if each.indicator == side]
        for key, side in LISTS.items()
    }
    return msg.Indicators(header=header(seen.stamp, "", epoch), **lists)


def plan(planned: Plan, junction: Junction, instant: Header) -> msg.Plan:
    profiles = [_profile(each, junction.routes[each.route]) for each in planned.profiles]
    return msg.Plan(
        header=instant, id=int(planned.id), order=list(planned.order), profiles=profiles
    )


def responses(stated: Mapping[str, Response]) -> KeyValue:
    """For the status of a Cycle. JSON has no number that is not finite, so those are text."""
    values = {
        name: [value if math.isfinite(value) else str(value) for value in response]
        for name, response in stated.items()
    }
    return KeyValue(key=RESPONSES_KEY, value=json.dumps(values))


def seen_indicators(shown: Sequence[Shown]) -> list[KeyValue]:
    """For the status of a Cycle, with an entry for each of its scans. Empty if none was seen."""
    values = [{name: side.name.lower() for name, side in scan.items()} for scan in shown]
    return [KeyValue(key=INDICATORS_KEY, value=json.dumps(values))] if any(shown) else []


def cuts(lowered: Mapping[str, int]) -> list[KeyValue]:
    """For the status of a Cycle: the parameters that were lowered to save time, if any."""
    return [KeyValue(key=CUTS_KEY, value=json.dumps(dict(lowered)))] if lowered else []


def add_outcome(cycle: msg.Cycle, planned: Plan, junction: Junction) -> None:
    """Fill in what a cycle decided."""
    cycle.plan = plan(planned, junction, cycle.header)
    cycle.start = stamp(planned.start)
    cycle.forecasts = [_forecast(each) for each in planned.forecasts]
    cycle.zones = [_zone(each) for each in planned.zones]
    cycle.status = [*cycle.status, *key_values(planned.status)]


def key_values(record: Parameters | Status) -> list[KeyValue]:
    """A dataclass as JSON values, which lose no digit and outlive changes to its fields."""
    return [
        KeyValue(key=each.name, value=json.dumps(getattr(record, each.name), default=_plain))
        for each in fields(record)
    ]


def _plain(value: Any) -> Any:
    if isinstance(value, Reason):
        return asdict(value)
    return value.item() if isinstance(value, np.generic) else dict(value)


def _profile(profile: Profile, route: Route) -> msg.Profile:
    trajectory = profile.trajectory
    x, y, yaw = route.pose(trajectory.position)
    return msg.Profile(
        vehicle=profile.vehicle,
        route=profile.route,
        start=stamp(profile.start),
        expires=stamp(profile.expires),
        position=_array(trajectory.position),
        time=_array(trajectory.time),
        lethargy=_array(trajectory.lethargy),
        speed=_array(trajectory.speed),
        acceleration=_array(trajectory.acceleration),
        x=_array(x),
        y=_array(y),
        yaw=_array(yaw),
        fallback=msg.Profile.FALLBACK_CLEAR if profile.commitment else msg.Profile.FALLBACK_STOP,
        stop_position=float(profile.stop_position),
        commitment=int(profile.commitment),
    )


def _forecast(forecast: Forecast) -> msg.Forecast:
    columns = {name: _array(getattr(forecast, name)) for name in FORECAST_COLUMNS}
    return msg.Forecast(vehicle=forecast.vehicle, route=forecast.route, **columns)


def _zone(zone: CriticalZone) -> msg.CriticalZone:
    return msg.CriticalZone(
        first=zone.first,
        first_route=zone.first_route,
        second=zone.second,
        second_route=zone.second_route,
        **_floats(zone, "leave", "enter", "time_gap"),
    )


def _pose(body: CavState | PerceivedObject) -> Pose:
    w, x, y, z = map(float, euler2quat(0.0, 0.0, body.yaw))
    return Pose(
        position=Point(x=float(body.x), y=float(body.y)), orientation=Quaternion(w=w, x=x, y=y, z=z)
    )


def _floats(record: object, *names: str) -> dict[str, float]:
    return {name: float(getattr(record, name)) for name in names}


def _array(values: Floats) -> "array[float]":
    """The values as an `array`, which rclpy accepts without checking each element."""
    return array("d", np.asarray(values, np.float64).tobytes())
