"""What a run leaves behind, for the audit and the report."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cav_coordinator.arrays import Bools, Floats, Ints
from cav_coordinator.profiles.plan import CriticalZone, Forecast, Plan, Status
from cav_coordinator.profiles.reasons import Reason
from cav_coordinator.simulation.actuator import Response
from cav_coordinator.simulation.scenario import Pairs, Scenario
from cav_coordinator.traffic.observations import Limits

Texts = NDArray[Any]  # of `str` objects, shared between rows to save memory

FORECAST_SAMPLES = 24  # kept of each forecast
DETAILED_CYCLES = 600  # the most that keep their forecasts and zones


@dataclass(frozen=True, eq=False)
class Trace:
    """True states in time order, a row for each vehicle and instant, 0.1 s apart.

    An obstacle is of kind `hdv`, with an empty route, and NaN for position and speed limit.
    """

    time: Floats
    id: Texts
    kind: Texts
    x: Floats
    y: Floats
    yaw: Floats
    speed: Floats
    length: Floats
    width: Floats
    route: Texts
    position: Floats
    speed_limit: Floats  # of the road at that position

    def __len__(self) -> int:
        return len(self.time)

    def take(self, rows: Bools | Ints | slice) -> "Trace":
        return Trace(*(getattr(self, column.name)[rows] for column in fields(self)))

    def of(self, vehicle: str) -> "Trace":
        """The rows of one vehicle."""
        return self.take(np.asarray(self.id == vehicle))


@dataclass(frozen=True)
class Trip:
    """One vehicle's passage. Obstacles have none, nor has a vehicle due after the run's end."""

    id: str
    kind: str
    route: str
    arrival: float  # when it wanted to enter
    entered: float | None  # None: still outside at the end
    left: float | None  # None: not through at the end
    free_time: float  # s that it takes alone on its route
    delay: float  # s lost against that, waiting outside included; so far, if it is not through
    limits: Limits | None = None  # of a CAV that tracks profiles, with none left open
    driver: str = ""  # the driver's model; empty for a CAV that tracks profiles
    expiries: int = 0  # profiles that ran out in it
    under_way: bool = False  # a recording ended while it drove, or had not long been waiting
    own_brakes: Pairs = ()  # when its own emergency brake fired
    tracking_error: float = math.nan  # the most m off a valid profile in force; NaN: not known
    on_sight: int = 0  # spells in which it was told to drive on sight

    @property
    def stranded(self) -> bool:
        return self.left is None and not self.under_way

    @property
    def travel_time(self) -> float:
        """From entering to leaving; NaN unless it is through."""
        if self.entered is None or self.left is None:
            return math.nan
        return self.left - self.entered


@dataclass(frozen=True)
class Episode:
    """A time for which one reason held."""

    start: float
    end: float
    reason: Reason


@dataclass(frozen=True, eq=False)
class WorldRecord:
    """What really happened."""

    trace: Trace
    trips: tuple[Trip, ...] = ()
    expiries: int = 0  # profiles that ran out in a CAV
    figures: Mapping[str, float] = field(default_factory=dict)  # a world's own, for the summary
    unseen: Mapping[str, Pairs] = field(default_factory=dict)  # when each was out of view
    # Interventions, and hard brakes and holds with no valid profile. None: unknown, as in a replay.
    own_reactions: tuple[Episode, ...] | None = None
    response: Response | None = None  # the CAVs' true one. None: not known.


@dataclass(frozen=True, eq=False)
class Cycle:
    """One planning cycle. `start` is the instant from which the forecasts' times count."""

    time: float
    cavs: int
    hdvs: int
    cycle_ms: float
    solve_ms: float
    status: str  # `Status.label`
    slack: float = 0.0
    start: float = 0.0
    order: tuple[str, ...] = ()
    forecasts: tuple[Forecast, ...] = ()  # thinned; a long run keeps them for some cycles only
    zones: tuple[CriticalZone, ...] = ()  # kept for the same cycles
    details: Status = field(default_factory=Status)

    @classmethod
    def of(cls, plan: Plan, time: float, cycle_ms: float) -> "Cycle":
        status = plan.status
        return cls(
            time,
            status.cavs,
            status.humans,
            cycle_ms,
            status.solve_ms,
            status.label,
            status.slack,
            time + plan.start - plan.stamp,
            plan.order,
            tuple(_thinned(forecast) for forecast in plan.forecasts),
            plan.zones,
            status,
        )

    def bare(self) -> "Cycle":
        """Without the forecasts and zones, which are most of a cycle's size."""
        return replace(self, forecasts=(), zones=())


class CycleLog:
    """Every cycle of a run. Evenly spaced ones, `DETAILED_CYCLES` at most, keep their detail."""

    def __init__(self) -> None:
        self._cycles: list[Cycle] = []
        self._stride = 1

    def __len__(self) -> int:
        return len(self._cycles)

    @property
    def cycles(self) -> tuple[Cycle, ...]:
        return tuple(self._cycles)

    def add(self, cycle: Cycle) -> None:
        if len(self) == DETAILED_CYCLES * self._stride:
            thinned = slice(self._stride, None, 2 * self._stride)
            self._cycles[thinned] = [each.bare() for each in self._cycles[thinned]]
            self._stride *= 2
        self._cycles.append(cycle.bare() if len(self) % self._stride else cycle)


@dataclass(frozen=True, eq=False)
class PlannedProfile:
    """What one cycle told one CAV, thinned. All times are the run's."""

    cycle: float
    vehicle: str
    route: str
    committed: bool
    expires: float
    time: Floats
    position: Floats
    speed: Floats


@dataclass(frozen=True, eq=False)
class Run:
    """A scenario played in closed loop."""

    scenario: Scenario
    world: WorldRecord
    cycles: tuple[Cycle, ...]
    completed: bool = True  # false: interrupted
    profiles: tuple[PlannedProfile, ...] | None = None  # kept where the CAVs did not follow them


def _thinned(forecast: Forecast) -> Forecast:
    kept = _evenly(len(forecast.position))
    times, offsets = (
        (forecast.earliest, forecast.latest),
        (forecast.min_offset, forecast.max_offset),
    )
    columns = (each[kept] for each in (forecast.position, *times, *offsets))
    return Forecast(forecast.vehicle, forecast.route, *columns)


@cache
def _evenly(count: int) -> Ints:
    return np.linspace(0, count - 1, min(count, FORECAST_SAMPLES)).round().astype(np.intp)
