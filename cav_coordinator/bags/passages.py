"""From recorded passages to the trace and trips that the audit and the report take."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.bags.route_matcher import Fit, RouteMatcher
from cav_coordinator.parameters import Parameters
from cav_coordinator.road.junction import Junction
from cav_coordinator.simulation.pace import common_pace
from cav_coordinator.simulation.recorder import Recorder
from cav_coordinator.simulation.records import Trace, Trip, WorldRecord
from cav_coordinator.traffic.observations import Limits

TICK = 0.1  # s between the instants of a trace
LAST_MOMENT = 1.5  # s before the bag's end; who was seen since, and is not through, is still there
STUCK = 30.0  # s that a vehicle must have stood at the bag's end to count as stranded
CREEP = 1.0  # m within which it stands, whatever the noise


@dataclass(eq=False)
class Passage:
    """One road user's way through the control area."""

    id: str
    ticks: Ints
    states: Floats  # rows of x, y, yaw and speed
    length: float
    width: float
    route: str  # as stated
    limits: Limits | None  # of a CAV
    drives: bool  # false: on foot
    expiries: int
    tracking_error: float
    on_sight: int

    def absorb(self, seen: "Passage") -> bool:
        """If `seen` is perception's view of this CAV, fill the gaps in its reports from that."""
        _, own, other = np.intersect1d(self.ticks, seen.ticks, return_indices=True)
        x, y, yaw, _ = self.states[:, own]
        apart = (seen.states[0, other] - x + 1j * (seen.states[1, other] - y)) * np.exp(-1j * yaw)
        inside = (np.abs(apart.real) < self.length / 2) & (np.abs(apart.imag) < self.width * 0.75)
        if 2 * inside.sum() <= len(own):
            return False
        self.ticks, first = np.unique(np.append(self.ticks, seen.ticks), return_index=True)
        self.states = np.append(self.states, seen.states, axis=1)[:, first]
        return True


def world_record(
    passages: Sequence[Passage],
    junction: Junction,
    matcher: RouteMatcher,
    parameters: Parameters,
    end: float,
) -> WorldRecord:
    parts, trips = [Recorder().trace()], []
    for passage in passages:
        fit = _fit(passage, junction, matcher)
        trace = _trace(passage, fit)
        parts.append(trace)
        if fit and len(trace):
            trips.append(_trip(passage, trace, fit, parameters, end))
    whole = Trace(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Trace)))
    trace = whole.take(whole.time.argsort(kind="stable"))
    figures = {"under_way": sum(trip.under_way for trip in trips)}
    return WorldRecord(trace, tuple(trips), sum(each.expiries for each in passages), figures)


def _fit(passage: Passage, junction: Junction, matcher: RouteMatcher) -> Fit | None:
    """The passage's fit to its stated route or, failing that, to the route that it drove."""
    x, y, yaw, _ = passage.states
    stated = junction.find(passage.route)
    if stated and (fit := matcher.fit(stated, x, y, yaw)).on_route.mean() >= 0.5:
        return fit
    routes = matcher.best_routes(x, y, yaw) if passage.drives else []
    return matcher.fit(routes[0], x, y, yaw) if routes else None


def _trace(passage: Passage, fit: Fit | None) -> Trace:
    count = len(passage.ticks)
    x, y, yaw, speed = passage.states
    position = limit = np.full(count, math.nan)
    if fit:
        position = fit.position
        limit = np.interp(position, fit.route.position, fit.route.speed_limit)
    trace = Trace(
        time=np.round(passage.ticks * TICK, 1),
        id=np.full(count, passage.id, object),
        kind=np.full(count, "cav" if passage.limits else "hdv", object),
        x=x,
        y=y,
        yaw=np.angle(np.exp(1j * yaw)),
        speed=speed,
        length=np.full(count, passage.length),
        width=np.full(count, passage.width),
        route=np.full(count, fit.route.name if fit else "", object),
        position=position,
        speed_limit=limit,
    )
    return trace.take((position > -1e-6) & (position <= fit.route.length)) if fit else trace


def _trip(passage: Passage, trace: Trace, fit: Fit, parameters: Parameters, end: float) -> Trip:
    """The trip over the part of its route on which the road user was seen."""
    limits = (passage.limits or Limits()).within(parameters)
    entered, last = float(trace.time[0]), float(trace.time[-1])
    first, reached = float(trace.position[0]), float(trace.position[-1])
    speed = abs(float(trace.speed[0]))
    free_time = common_pace(fit.route, limits).free_time(first, speed, reached)
    through = reached + abs(trace.speed[-1]) * LAST_MOMENT >= fit.route.length
    gone = through or last < end - LAST_MOMENT
    standing_since = trace.time[np.argmax(trace.position >= reached - CREEP)]
    return Trip(
        id=passage.id,
        kind=str(trace.kind[0]),
        route=fit.route.name,
        arrival=entered,
        entered=entered,
        left=last if gone else None,
        free_time=free_time,
        delay=max(last - entered - free_time, 0.0),
        limits=limits if passage.limits else None,
        expiries=passage.expiries,
        tracking_error=passage.tracking_error,
        on_sight=passage.on_sight,
        under_way=bool(not gone and last - standing_since < STUCK),
    )
