"""A closed loop with the coordinator in a process of its own, as on a roadside unit.

That process starts with no tables built, and its memory holds nothing of the simulated world.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from cav_coordinator.analysis.audit import audit
from cav_coordinator.analysis.summary import NO_CHECKED_PLAN
from cav_coordinator.arrays import Floats
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.world import open_world
from cav_coordinator.studies.benchmark.laps import Lap, start, step
from cav_coordinator.studies.pool import Worker

PERIOD_MS = 1e3 * Parameters().period
PERIOD_LINE = {"period": PERIOD_MS}  # for a chart's `limits`
SPREAD = ("p50, ms", "p99, ms", "Worst, ms")  # headings for what `spread` returns

Stop = Callable[[Lap, Sequence[Profile]], bool]
"""Hears each cycle, and says whether the run is to end before it is counted."""


@dataclass(frozen=True)
class Timed:
    """The cycles that had a CAV, and the collisions that the audit found."""

    laps: list[Lap]
    collisions: int

    @classmethod
    def pooled(cls, runs: Iterable["Timed"]) -> "Timed":
        listed = list(runs)
        return cls([lap for run in listed for lap in run.laps], sum(r.collisions for r in listed))

    def column(self, name: str) -> Floats:
        return np.array([getattr(lap, name) for lap in self.laps], float)

    def spread(self, name: str = "wall_ms") -> tuple[float, float, float]:
        return spread(self.column(name))

    def stages(self) -> dict[str, tuple[float, float, float]]:
        names = self.laps[0].stage_ms
        return {name: spread([lap.stage_ms[name] for lap in self.laps]) for name in names}

    @property
    def peak_mb(self) -> float:
        return float(self.column("peak_mb").max())

    @property
    def fallbacks(self) -> int:
        return sum(lap.status in NO_CHECKED_PLAN for lap in self.laps)


def spread(values: Floats | Sequence[float]) -> tuple[float, float, float]:
    """The median, the 99th percentile and the worst."""
    p50, p99, worst = np.percentile(values, [50, 99, 100]).tolist()
    return p50, p99, worst


def timed(scenario: Scenario, stop: Stop = lambda *_: False) -> Timed:
    """Time each cycle of a scenario. The world pauses meanwhile, so only one core is busy."""
    laps: list[Lap] = []
    with closing(Worker()) as worker, closing(open_world(scenario)) as world:
        worker.call(start, scenario.junction, scenario.parameters)
        cycles = 0
        while not world.finished:
            if world.time >= cycles * scenario.parameters.period - 1e-9:
                lap, profiles = worker.call(step, world.time, world.collect())
                if stop(lap, profiles):
                    break
                cycles += 1
                laps += [lap] * bool(profiles)
                world.send(profiles)
            world.advance()
        record = world.record()
    return Timed(laps, len(audit(record.trace, scenario.junction, record.trips).collisions))
