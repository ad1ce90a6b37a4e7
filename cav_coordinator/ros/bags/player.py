"""A coordinator as the node runs it, and the run that its cycles add up to."""

import math
import time
from dataclasses import replace

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.planning.plan import Plan
from cav_coordinator.ros.bags.bag import Warn
from cav_coordinator.ros.bags.observed import Observed
from cav_coordinator.ros.bags.places import Places
from cav_coordinator.simulation.records import Cycle, CycleLog, Run
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.traffic.observations import Observations

PAUSE = 6.0  # s of the run between the two sides of a jump back; more than any input's age


class Player:
    """The run's time starts at the first cycle, and goes on where the bag's clock jumps back."""

    def __init__(self, scenario: Scenario, warn: Warn) -> None:
        self._scenario, self._warn = scenario, warn
        self.junction, self.parameters = scenario.junction, scenario.parameters
        self.places = Places(self.junction)
        self.time = -PAUSE
        self._now, self._epoch = math.inf, 0.0
        self._log, self._observed = CycleLog(), Observed(self.junction, self.places)
        self._order: tuple[str, ...] | None = None
        self._coordinator: Coordinator | None = None
        self._mid_run = False

    @property
    def cycles(self) -> int:
        return len(self._log)

    def restart(self, mid_run: bool = False) -> None:
        """`mid_run` takes over from a coordinator that has long been running."""
        self._coordinator, self._mid_run = None, mid_run
        self._order = self._order if mid_run else None

    def step(self, now: float, observations: Observations, sent: bool = True) -> tuple[Plan, str]:
        """The plan, and the exception that the cycle raised, if any. `sent` is for the log."""
        if now < self._now:
            if self.cycles:
                self._warn(f"the clock jumps back after {self.time:.1f} s; the run's time goes on")
            self._epoch = now - self.time - PAUSE
            self._observed.start_over()
        self._now, self.time = now, round(now - self._epoch, 6)
        self._observed.add(now, observations, self._epoch)
        self._order = self._order if observations.order is None else observations.order
        if self._coordinator is None:
            self._coordinator = Coordinator(self.junction, self.parameters, first=self._mid_run)
            observations = replace(observations, order=self._order)
        self._coordinator.parameters = self.parameters
        began, failure = time.perf_counter(), ""
        try:
            plan = self._coordinator.step(now, observations)
        except Exception as error:  # noqa: BLE001 - the node, too, starts afresh and goes on
            plan, failure = Plan(0, now, now), repr(error)
            self._warn(f"the cycle at {self.time:.1f} s raised {failure}")
            self.restart()
        cycle = Cycle.of(plan, self.time, 1e3 * (time.perf_counter() - began))
        self._log.add(cycle if sent and not failure else replace(cycle, status="withheld"))
        return plan, failure

    def run(self, completed: bool) -> Run:
        scenario = replace(self._scenario, parameters=self.parameters)
        world = self._observed.record(self.parameters, self.time)
        return Run(scenario, world, self._log.cycles, completed)
