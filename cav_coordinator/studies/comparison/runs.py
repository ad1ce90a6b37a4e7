"""Plays the trials of a comparison. Those that would go the same way share one run."""

from collections import defaultdict
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.simulation.arrivals import arrivals
from cav_coordinator.simulation.builtin_world import BuiltinWorld
from cav_coordinator.simulation.loop import close_the_loop
from cav_coordinator.simulation.records import WorldRecord
from cav_coordinator.simulation.scenario import Human, Scenario
from cav_coordinator.simulation.sumo.control import Control
from cav_coordinator.simulation.sumo.world import SumoWorld
from cav_coordinator.studies.comparison.outcome import Outcome, measure
from cav_coordinator.studies.comparison.site import Site
from cav_coordinator.studies.comparison.trials import ALL_WAY_STOP, Regime, Trial, varied
from cav_coordinator.studies.pool import in_parallel


@dataclass(frozen=True)
class SharedRun:
    """One simulation, and the trials that it answers."""

    scenario: Scenario  # under the rule, before it is varied
    control: Control
    trials: tuple[Trial, ...]


def plan_runs(site: Site, trials: Sequence[Trial]) -> list[SharedRun]:
    """Seed by seed, so that a comparison which is cut short has whole sweeps."""
    scenario = site.scenario
    cavs: dict[tuple[float | None, float | None, int], int] = {}
    alike: defaultdict[tuple[Regime, float | None, int, int], list[Trial]] = defaultdict(list)
    for trial in sorted(trials, key=lambda each: each.repeat):
        # A higher share only adds CAVs to those of a lower one, so their number tells which.
        if (arrival := (trial.rate, trial.cav_share, trial.repeat)) not in cavs:
            cavs[arrival] = len(_cavs(scenario, trial))
        played = _in_effect(trial.regime, cavs[arrival])
        distinct = cavs[arrival] if played.coordinated or scenario.simulator == "sumo" else 0
        alike[played, trial.rate, trial.repeat, distinct].append(trial)
    rules = {played.rule for played, *_ in alike}
    ruled = {rule: site.under(rule) if rule else scenario for rule in rules}
    return [
        SharedRun(ruled[played.rule], played.control, tuple(answered))
        for (played, *_), answered in alike.items()
    ]


def play_runs(runs: Sequence[SharedRun], jobs: int) -> Generator[dict[Trial, Outcome], None, None]:
    """The outcomes of each run as it ends. They do not depend on `jobs`. Close it when done."""
    if jobs == 1:
        yield from map(outcomes, runs)
        return
    with closing(in_parallel(lambda worker, run: worker.call(outcomes, run), runs, jobs)) as ended:
        yield from (answers for _, answers in ended)


def outcomes(run: SharedRun) -> dict[Trial, Outcome]:
    scenario = varied(run.scenario, run.trials[0])
    groups = [_cavs(run.scenario, trial) for trial in run.trials]
    return dict(
        zip(run.trials, measure(scenario, play(scenario, run.control), groups), strict=True)
    )


def play(scenario: Scenario, control: Control) -> WorldRecord:
    """In SUMO every vehicle has the limits and turn speeds of a CAV.

    The built-in simulator has no control but the coordinator and the scenario's rule of the road.
    """
    coordinated = control is Control.COORDINATOR
    world: BuiltinWorld
    if scenario.simulator == "sumo":
        world = SumoWorld(scenario, control, same_limits=True)
    else:
        world = BuiltinWorld(scenario if coordinated else _all_human(scenario))
    with closing(world):
        if coordinated:
            run = close_the_loop(scenario, world)
            if not run.completed:
                raise KeyboardInterrupt
            return run.world
        while not world.finished:
            world.advance()
            world.collect()  # nobody listens, and it would pile up
        return world.record()


def _in_effect(regime: Regime, cavs: int) -> Regime:
    """With no CAV to steer, the coordinator leaves the junction to its rule."""
    if regime.rule is None or (regime.coordinated and cavs):
        return regime
    stops = regime.rule is RightOfWay.ALL_WAY_STOP
    return ALL_WAY_STOP if stops else Regime(Control.PRIORITY, regime.rule)


def _cavs(scenario: Scenario, trial: Trial) -> frozenset[str]:
    return frozenset(spec.id for spec in arrivals(varied(scenario, trial)) if spec.kind == "cav")


def _all_human(scenario: Scenario) -> Scenario:
    """Each CAV gets the driver that it has at a share of zero."""
    vehicles = tuple(
        replace(spec, kind="hdv", driver=spec.driver or Human(), own_brakes=())
        for spec in scenario.vehicles
    )
    traffic = scenario.traffic and replace(scenario.traffic, cav_share=0.0)
    return replace(scenario, vehicles=vehicles, traffic=traffic)
