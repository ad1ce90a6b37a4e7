"""Collects the trace and the trips of any world."""

from array import array
from collections.abc import Iterable

import numpy as np

from cav_coordinator.simulation.pace import Pace
from cav_coordinator.simulation.records import Trace, Trip
from cav_coordinator.simulation.road_users import RoadUser
from cav_coordinator.simulation.scenario import VehicleSpec
from cav_coordinator.traffic.observations import Limits

_NUMBERS = ("time", "x", "y", "yaw", "speed", "length", "width", "position", "speed_limit")


class Recorder:
    """Keeps 76 bytes a row."""

    def __init__(self) -> None:
        self._numbers, self._who = array("d"), array("i")
        self._index: dict[str, int] = {}
        self._texts: list[tuple[str, str, str]] = []

    def sample(self, now: float, users: Iterable[RoadUser]) -> None:
        for user in users:
            if user.id not in self._index:
                self._texts.append((user.id, user.kind, user.route.name if user.route else ""))
                self._index[user.id] = len(self._texts) - 1
            pose, size = (user.x, user.y, user.yaw, user.speed), (user.length, user.width)
            self._numbers.extend((now, *pose, *size, user.position, user.speed_limit))
            self._who.append(self._index[user.id])

    def trace(self) -> Trace:
        who = np.array(self._who, np.intp)
        rows = np.frombuffer(self._numbers, count=len(who) * len(_NUMBERS))
        numbers = {name: rows[k :: len(_NUMBERS)].copy() for k, name in enumerate(_NUMBERS)}
        ids, kinds, routes = np.array(self._texts, object).reshape(-1, 3).T
        return Trace(id=ids[who], kind=kinds[who], route=routes[who], **numbers)


def trip(
    spec: VehicleSpec,
    alone: tuple[Pace | None, float],
    entered: float | None,
    until: float,
    position: float,
    limits: Limits | None = None,
    expiries: int = 0,
) -> Trip:
    """The trip of a vehicle that is at `position` at the time `until`.

    `alone` is its pace and its entry speed on an empty road. Without a pace it keeps to a script,
    which nobody can hold up.
    """
    (pace, speed), end = alone, spec.route.length
    if pace is None:
        free_time = due = 0.0 if entered is None else until - entered
    else:
        free_time = pace.free_time(spec.position, speed, end)
        due = free_time if position >= end else pace.free_time(spec.position, speed, position)
    return Trip(
        id=spec.id,
        kind=spec.kind,
        route=spec.route.name,
        arrival=spec.depart,
        own_brakes=spec.own_brakes,
        entered=entered,
        left=until if position >= end else None,
        free_time=free_time,
        delay=max(until - spec.depart - due, 0.0),
        limits=limits,
        driver=type(spec.driver).__name__.lower() if spec.driver else "",
        expiries=expiries,
    )
