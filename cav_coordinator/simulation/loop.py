"""The closed loop in one process, as fast as it goes."""

import time
from collections.abc import Callable
from contextlib import closing

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.simulation.records import Cycle, CycleLog, Run
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.world import World, open_world


def simulate(scenario: Scenario, progress: Callable[[float], None] | None = None) -> Run:
    """Play a scenario. `progress` hears the simulated time, in seconds, after each cycle.

    Ctrl-C ends the run early, and returns it as far as it got.
    """
    with closing(open_world(scenario)) as world:
        return close_the_loop(scenario, world, progress)


def close_the_loop(
    scenario: Scenario, world: World, progress: Callable[[float], None] | None = None
) -> Run:
    """As `simulate`, in a world that the caller has opened."""
    coordinator = Coordinator(scenario.junction, scenario.parameters, first=True)
    log, completed = CycleLog(), True
    try:
        while not world.finished:
            if world.time >= len(log) * scenario.parameters.period - 1e-9:
                observations = world.collect()
                began = time.perf_counter()
                plan = coordinator.step(world.time, observations)
                log.add(Cycle.of(plan, world.time, 1e3 * (time.perf_counter() - began)))
                world.send(plan.profiles)
                if progress:
                    progress(world.time)
            world.advance()
    except KeyboardInterrupt:
        completed = False
    return Run(scenario, world.record(), log.cycles, completed)
