"""Steps a coordinator as the node does, and collects its cycles into a run."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from cav_coordinator.analysis.thinning import thinned
from cav_coordinator.bags.bag import Warn
from cav_coordinator.bags.observed import Observed
from cav_coordinator.bags.orders import Orders
from cav_coordinator.bags.route_matcher import RouteMatcher
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.profiles.plan import Plan, Profile
from cav_coordinator.simulation.records import Cycle, CycleLog, PlannedProfile, Run
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.traffic.observations import CavState, Observations

PAUSE = 6.0  # s of the run between the two sides of a jump back; more than any input's age
# m and m/s by which straight lines between the kept samples of a profile may miss the others
POSITION_TOLERANCE, SPEED_TOLERANCE = 0.25, 0.03


class Player:
    """Run time starts at the first cycle, and keeps rising if the bag's clock jumps back."""

    def __init__(self, scenario: Scenario, warn: Warn) -> None:
        self._scenario, self._warn = scenario, warn
        self.junction, self.parameters = scenario.junction, scenario.parameters
        self.matcher = RouteMatcher(self.junction)
        self.orders = Orders()  # those that were recorded, not this replay's
        self.time = -PAUSE
        self._now, self._epoch = math.inf, 0.0
        self._log, self._observed = CycleLog(), Observed(self.junction, self.matcher)
        self._order: tuple[str, ...] | None = None
        self._coordinator: Coordinator | None = None
        self._mid_run, self._last_plan = False, 0
        self._profiles: list[PlannedProfile] = []

    @property
    def cycles(self) -> int:
        return len(self._log)

    def restart(self, mid_run: bool = False, last_plan: int = 0) -> None:
        """`mid_run` takes over from a coordinator that has long been running, after `last_plan`."""
        self._coordinator, self._mid_run, self._last_plan = None, mid_run, last_plan * mid_run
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
            self._coordinator.outgrow(self._last_plan)
            observations = replace(observations, order=self._order)
        self._coordinator.parameters = self.parameters
        began, failure = time.perf_counter(), ""
        try:
            plan = self._coordinator.step(now, observations)
        except Exception as error:  # noqa: BLE001 - the node, too, starts afresh and goes on
            plan, failure = Plan(0, now, now), repr(error)
            self._warn(f"the cycle at {self.time:.1f} s raised {failure}")
            self.restart()
        self._observed.sent.add(plan.profiles if sent else (), now)
        cycle = Cycle.of(plan, self.time, 1e3 * (time.perf_counter() - began))
        self._log.add(cycle if sent and not failure else replace(cycle, status="withheld"))
        self._profiles += [_planned(each, self.time, self._epoch) for each in plan.profiles]
        return plan, failure

    def compare(self, reported: Iterable[CavState]) -> None:
        """After `step`: hold its CAVs' states, as they were recorded, against `orders`."""
        self._observed.compare(self._now, reported, self.orders)

    def run(self, completed: bool) -> Run:
        scenario = replace(self._scenario, parameters=self.parameters)
        world = self._observed.record(self.parameters, self.time)
        name, trace = self._observed.name, world.trace
        profiles = tuple(replace(p, vehicle=name(p.vehicle, p.cycle)) for p in self._profiles)
        ids, times = trace.id.tolist(), trace.time.tolist()
        first = dict(zip(ids[::-1], times[::-1], strict=True))
        last = dict(zip(ids, times, strict=True))

        def outside(cav: str, time: float) -> bool:
            known = name(cav, time)
            return known in first and not first[known] <= time <= last[known]

        cycles = tuple(_without(cycle, outside) for cycle in self._log.cycles)
        return Run(scenario, world, cycles, completed, profiles)


def _planned(profile: Profile, cycle: float, epoch: float) -> PlannedProfile:
    motion = profile.trajectory
    time, rows = np.unique(motion.time, return_index=True)
    columns = np.array([motion.position / POSITION_TOLERANCE, motion.speed / SPEED_TOLERANCE])
    rows = rows[thinned(time, columns[:, rows])]
    return PlannedProfile(
        cycle,
        profile.vehicle,
        profile.route,
        bool(profile.commitment),
        profile.expires - epoch,
        profile.start - epoch + motion.time[rows],
        motion.position[rows],
        motion.speed[rows],
    )


def _without(cycle: Cycle, outside: Callable[[str, float], bool]) -> Cycle:
    """The cycle without the warnings and forecasts for CAVs before or past their routes."""
    status = cycle.details
    unrouted = tuple(cav for cav in status.unrouted if not outside(cav, cycle.time))
    forecasts = tuple(each for each in cycle.forecasts if not outside(each.vehicle, cycle.time))
    return replace(cycle, details=replace(status, unrouted=unrouted), forecasts=forecasts)
