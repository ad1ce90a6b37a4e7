"""What the report draws, thinned and packed so that the page of a long run stays small.

A series is a list of whole numbers: the steps from each value to the next, in thousandths for yaw
and hundredths for all else. Coordinates count from `origin`, as a canvas has few digits.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cav_coordinator.analysis.audit import Audit, Motion
from cav_coordinator.analysis.report_events import TONES, run_events
from cav_coordinator.analysis.ride import rides
from cav_coordinator.analysis.survey import hold_lines
from cav_coordinator.analysis.thinning import thinned
from cav_coordinator.arrays import Floats
from cav_coordinator.profiles.plan import Forecast
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.records import Cycle, PlannedProfile, Run, Trace, Trip

# By how much a straight line between the samples that are kept may miss the trace, in SI units.
TOLERANCES = {
    "x": 0.03,
    "y": 0.03,
    "yaw": 0.01,
    "position": 0.05,
    "speed": 0.03,
    "acceleration": 0.06,
    "limit": 0.05,
}
FINE_ROWS = 100_000  # a longer trace has wider tolerances, in proportion
COARSEST = 5.0  # times the tolerances, at most
MAX_FORECASTS = 8_000
MAX_PROFILES = 4_000
FORECAST_HORIZON = 120.0  # s; a latest arrival can be infinite
MAX_EVENTS = 1_000


def report_data(run: Run, audit: Audit) -> dict[str, Any]:
    junction, trace = run.scenario.junction, run.world.trace
    parameters = run.scenario.parameters
    points = np.concatenate([[route.x, route.y] for route in junction.routes.values()], axis=1)
    x, y = np.round((points.min(1) + points.max(1)) / 2).tolist()
    trips = {trip.id: trip for trip in run.world.trips}
    coarseness = min(max(len(trace) / FINE_ROWS, 1.0), COARSEST)
    number = {name: k for k, name in enumerate(audit.motions)}
    times = [*trace.time[:1], *trace.time[-1:], *(c.time for c in run.cycles[:1] + run.cycles[-1:])]
    end = round(float(max(times, default=0.0)), 1)
    events = sorted(
        run_events(run, audit, end), key=lambda event: (TONES.index(event[1]), event[0])
    )
    return {
        "origin": [x, y],
        "start": round(float(min(times, default=0.0)), 1),
        "end": end,
        "period": parameters.period,
        "timeGap": parameters.time_gap,
        "gapWindow": audit.gap_window,
        "maxAcceleration": parameters.max_acceleration,
        "maxBraking": parameters.max_braking,
        "routes": [_route(junction, route, x, y) for route in junction.routes.values()],
        "holdLines": [(line - [x, y]).round(2).tolist() for line in hold_lines(junction)],
        "crosswalks": [
            {"points": (np.array(each.points) - [x, y]).round(2).tolist(), "width": each.width}
            for each in junction.crosswalks
        ],
        "vehicles": [
            _vehicle(trace.take(motion.rows), motion, trips.get(name), junction, (x, y), coarseness)
            for name, motion in audit.motions.items()
        ],
        "rides": [
            {
                "vehicle": number[ride.id],
                "jerk": _number(ride.peak_jerk),
                "braking": _number(ride.max_braking),
                "firm": ride.firm_brakes,
                "error": _number(ride.tracking_error),
            }
            for ride in rides(run, audit)
        ],
        "gaps": [
            [round(g.time, 2), round(g.gap, 2), number[g.first], number[g.second]]
            for g in audit.time_gaps
        ],
        "contacts": [
            [round(c.time, 2), round(c.x - x, 2), round(c.y - y, 2)]
            for c in audit.collisions + audit.human_contacts
        ],
        "cycles": {
            "time": _series([cycle.time for cycle in run.cycles]),
            "cycle": _series([cycle.cycle_ms for cycle in run.cycles]),
            "solve": _series([cycle.solve_ms for cycle in run.cycles]),
            "status": [cycle.status for cycle in run.cycles],
        },
        "forecasts": _forecasts(run.cycles, number),
        "profiles": _profiles(run.profiles or (), number),
        "events": [
            {"time": round(time, 2), "tone": tone, "text": text, "vehicle": number.get(vehicle)}
            for time, tone, text, vehicle in sorted(events[:MAX_EVENTS])
        ],
        "eventCount": len(events),
    }


def _series(values: ArrayLike, scale: int = 100) -> list[int]:
    whole = np.rint(_finite(values) * scale).astype(np.int64)
    return list(np.diff(whole, prepend=0).tolist())


def _finite(values: ArrayLike) -> Floats:
    return np.asarray(np.nan_to_num(np.asarray(values, float), posinf=0.0, neginf=0.0))


def _number(value: float) -> float | None:
    return round(float(value), 2) if math.isfinite(value) else None


def _route(junction: Junction, route: Route, x: float, y: float) -> dict[str, Any]:
    yaw, width = route.yaw / TOLERANCES["yaw"], route.lane_width / TOLERANCES["x"]
    line = np.array([route.x - x, route.y - y]) / TOLERANCES["x"]
    kept = thinned(route.position, np.array([*line, yaw, width]))
    area = junction.conflict_area(route)
    return {
        "name": route.name,
        "entry": junction.entry(route),
        "hold": _number(area.hold),
        "clear": _number(area.clear),
        "series": {
            "position": _series(route.position[kept]),
            "x": _series(route.x[kept] - x),
            "y": _series(route.y[kept] - y),
            "yaw": _series(route.yaw[kept], 1000),
            "width": _series(route.lane_width[kept]),
        },
    }


def _vehicle(
    own: Trace,
    motion: Motion,
    trip: Trip | None,
    junction: Junction,
    origin: tuple[float, float],
    coarseness: float,
) -> dict[str, Any]:
    route, limits = junction.find(own.route[-1]), trip.limits if trip else None
    limit = own.speed_limit
    if route and limits:
        in_bends = route.top_speed(limits.max_lateral_acceleration)
        limit = np.minimum(np.interp(own.position, route.position, in_bends), limits.max_speed)
    rate = np.diff(own.speed) / np.diff(own.time)
    columns = {
        "x": own.x - origin[0],
        "y": own.y - origin[1],
        "yaw": np.unwrap(own.yaw),
        "position": own.position,
        "speed": own.speed,
        "acceleration": np.append(rate, rate[-1] if rate.size else 0.0),
        "limit": limit,
    }
    scaled = [_finite(column) / (TOLERANCES[key] * coarseness) for key, column in columns.items()]
    peaks = [columns["acceleration"].argmin(), columns["acceleration"].argmax(), own.speed.argmax()]
    kept = np.union1d(thinned(own.time, np.array(scaled)), peaks)
    series = {key: _series(c[kept], 1000 if key == "yaw" else 100) for key, c in columns.items()}
    return {
        "id": str(own.id[0]),
        "cav": bool(motion.cav),
        "route": route.name if route else None,
        "length": _number(own.length[0]),
        "width": _number(own.width[0]),
        "delay": _number(trip.delay) if trip else None,
        "stranded": bool(trip and trip.stranded),
        "stops": len(motion.stops),
        "limits": [limits.max_acceleration, limits.max_braking] if limits else None,
        "series": {"time": _series(own.time[kept]), **series},
    }


def _forecasts(cycles: Sequence[Cycle], number: dict[str, int]) -> list[dict[str, Any]]:
    held = [cycle for cycle in cycles if cycle.forecasts]
    stride = max(math.ceil(sum(len(cycle.forecasts) for cycle in held) / MAX_FORECASTS), 1)
    # An envelope is shown until the next one, or the next cycle that has no human.
    clear = [cycle.time for cycle in cycles if not cycle.hdvs and not cycle.forecasts] + [math.inf]
    return [
        {
            "time": round(cycle.time, 2),
            "start": round(cycle.start, 2),
            "until": _number(clear[bisect_right(clear, cycle.time)]),
            "envelopes": [_envelope(f, number) for f in cycle.forecasts if len(f.position) > 1],
        }
        for cycle in held[::stride]
    ]


def _envelope(forecast: Forecast, number: dict[str, int]) -> dict[str, Any]:
    return {
        # None where perception knows the vehicle by another name; the page then matches by place.
        "vehicle": number.get(forecast.vehicle),
        "route": forecast.route,
        "series": {
            "position": _series(forecast.position),
            "earliest": _series(np.minimum(forecast.earliest, FORECAST_HORIZON)),
            "latest": _series(np.minimum(forecast.latest, FORECAST_HORIZON)),
            "right": _series(forecast.min_offset),
            "left": _series(forecast.max_offset),
        },
    }


def _profiles(profiles: Sequence[PlannedProfile], number: dict[str, int]) -> list[dict[str, Any]]:
    stride = max(math.ceil(len(profiles) / MAX_PROFILES), 1)
    cycles = set(sorted({profile.cycle for profile in profiles})[::stride])
    return [
        {
            "vehicle": number[each.vehicle],
            "cycle": round(each.cycle, 2),
            "series": {key: _series(getattr(each, key)) for key in ("time", "position", "speed")},
        }
        for each in profiles
        if each.cycle in cycles and each.vehicle in number
    ]
