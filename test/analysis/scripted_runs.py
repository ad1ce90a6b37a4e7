"""Runs whose every motion is given, so that a test knows what the analysis has to find."""

from dataclasses import dataclass, fields

import numpy as np

from cav_coordinator.parameters import Parameters
from cav_coordinator.road.four_way import four_way
from cav_coordinator.simulation.records import Cycle, Run, Trace, Trip, WorldRecord
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.traffic.observations import Limits

JUNCTION = four_way()


@dataclass
class Drive:
    id: str
    route: str
    speeds: tuple = ((0, 10),)  # time since departure, speed
    kind: str = "cav"
    position: float = 0.0
    depart: float = 0.0
    length: float = 4.8
    width: float = 1.9


def scripted_run(drives, duration=30.0, junction=JUNCTION, cycles=None, name="scripted"):
    traces, trips = [], []
    for drive in drives:
        route = junction.route(drive.route)
        time = np.arange(round(drive.depart * 10), round(duration * 10) + 1) / 10
        speed = np.interp(time - drive.depart, *np.array(drive.speeds, float).T)
        position = drive.position + np.append(0, np.cumsum(speed[1:] + speed[:-1]) / 20)
        inside = position <= route.length
        time, speed, position = time[inside], speed[inside], position[inside]
        ids, kinds, routes = (
            np.array([text] * len(time), object) for text in (drive.id, drive.kind, drive.route)
        )
        length, width, limit = (np.full(len(time), v) for v in (drive.length, drive.width, 13.889))
        pose = route.pose(position)
        traces.append(Trace(time, ids, kinds, *pose, speed, length, width, routes, position, limit))
        left, free = None if inside.all() else float(time[-1]), route.length / 13.889
        limits = Limits().within(Parameters()) if drive.kind == "cav" else None
        delay = float(time[-1] - drive.depart - free)
        times = (drive.depart, drive.depart, left, free, delay)
        trips.append(Trip(drive.id, drive.kind, drive.route, *times, limits))
    trace = Trace(
        *(np.concatenate([getattr(t, f.name) for t in traces] or [[]]) for f in fields(Trace))
    )
    trace = trace.take(np.argsort(trace.time, kind="stable"))
    if cycles is None:
        cycles = [Cycle(k / 2, len(drives), 0, 5.0, 2.0, "ok") for k in range(int(2 * duration))]
    scenario = Scenario(name, junction, duration=duration, source={"duration": duration})
    return Run(scenario, WorldRecord(trace, tuple(trips)), tuple(cycles))


def queueing_traffic(count, headway):
    """Drives that take turns over the routes, each with a stop of 10 s on its way."""
    names = sorted(JUNCTION.routes, key=lambda name: name.split("_")[::-1])
    speeds = ((0, 12), (3, 12), (8, 0), (18, 0), (24, 9))
    return [
        Drive(f"v{k}", names[k % 12], speeds, "hdv" if k % 3 == 0 else "cav", 0, k * headway)
        for k in range(count)
    ]
