"""`cav-coordinator compare`."""

import argparse
import os
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from cav_coordinator.cli.arguments import add_out, add_scenario, whole_number
from cav_coordinator.cli.console import (
    DONE,
    FAILED,
    INTERRUPTED,
    complain,
    progress_line,
    say,
    table,
    terminate_as_interrupt,
)
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.studies.pool import WorkerDiedError

if TYPE_CHECKING:
    from cav_coordinator.studies.comparison.outcome import Outcome
    from cav_coordinator.studies.comparison.runs import SharedRun
    from cav_coordinator.studies.comparison.trials import Trial

RULES = {rule.value: rule for rule in RightOfWay}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_out(parser, "for comparison.csv, comparison_delay.png and comparison.png", "comparison")
    parser.add_argument(
        "--rates",
        metavar="N,...",
        type=_numbers(1, 20_000),
        help="vehicles an hour (default: 0.5, 1 and 1.5 times the scenario's)",
    )
    parser.add_argument(
        "--cav-shares",
        metavar="X,...",
        type=_numbers(0, 1),
        help="each from 0 to 1 (default: 0, 0.2, 0.5, 0.8, 1 and the scenario's)",
    )
    parser.add_argument(
        "--seeds",
        metavar="N",
        type=whole_number(1, 256),
        help="sets of arrivals at each rate, from the scenario's seed up "
        "(default: 5, but 1 with --cav-shares or listed vehicles alone)",
    )
    parser.add_argument(
        "--right-of-way",
        metavar="RULE",
        nargs="+",
        type=_rules,
        action="extend",
        help=f"run the coordinator under each of these: {', '.join(RULES)} "
        "(default: the scenario's rule)",
    )
    parser.add_argument(
        "--simulator",
        choices=("sumo", "builtin"),
        help="default: SUMO if it can play the scenario; the built-in one has no signal",
    )
    parser.add_argument(
        "--jobs",
        metavar="N",
        type=whole_number(1, 256),
        default=min(os.cpu_count() or 1, 8),
        help="runs at a time (default: one for each core, 8 at most)",
    )


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.analysis.survey import site_warnings
    from cav_coordinator.road.rules import ON_A_RING, is_ring
    from cav_coordinator.simulation.section import at
    from cav_coordinator.studies.comparison import files, wording
    from cav_coordinator.studies.comparison.outcome import WARM_UP
    from cav_coordinator.studies.comparison.results import Pooled, comparable, pooled
    from cav_coordinator.studies.comparison.runs import plan_runs
    from cav_coordinator.studies.comparison.site import open_site
    from cav_coordinator.studies.comparison.trials import plan_trials

    site = open_site(options.scenario, options.simulator)
    scenario = site.scenario
    rules = [rule for listed in options.right_of_way or () for rule in listed]
    trials = plan_trials(scenario, options.rates, options.cav_shares, options.seeds, rules)
    folder = files.comparison_folder(options.out)
    folder.check()
    notes = list(site_warnings(scenario.junction, scenario.parameters))
    if RightOfWay.RIGHT_BEFORE_LEFT in rules and is_ring(scenario.junction):
        notes.append(ON_A_RING)
    if scenario.traffic and scenario.traffic.until < 2 * WARM_UP:
        notes.append(f"with traffic.until under {2 * WARM_UP:g} s, the flow served means little")
    for note in dict.fromkeys(notes):
        complain(f"warning: {note}")
    runs = plan_runs(site, trials)
    shared = f", for {len(trials)} results" * (len(runs) < len(trials))
    say(f"{scenario.name}: {len(runs)} runs in {wording.SIMULATORS[scenario.simulator]}{shared}")
    say("\n".join([*wording.terms(site), ""]))
    with terminate_as_interrupt():
        with at(options.scenario):
            outcomes, status = _gather(runs, options.jobs)
        results = comparable(trials, outcomes)
        if status != DONE:
            complain(f"ended early; {len(results)} of {len(trials)} results are kept")
        if results:
            cells = pooled(results)
            numbers = (0, 1, *range(3, len(wording.COLUMNS)))
            say(table(list(wording.table_rows(cells)), right=numbers))
            say("\n".join(wording.answer(cells)))
            files.write_comparison(scenario, results, folder)
            say(f"\nwrote {', '.join([*files.PLOTS, files.TABLE])} in {options.out}")
    # Of every run that ended, also if its arrivals are not among those kept.
    ours = Pooled([outcome for trial, outcome in outcomes.items() if trial.regime.coordinated])
    if ours.collisions:
        complain("a CAV collided under the coordinator")
        return FAILED
    return status


def _gather(runs: Sequence["SharedRun"], jobs: int) -> tuple[dict["Trial", "Outcome"], int]:
    """Play the runs, and return their outcomes with an exit status, also after Ctrl-C."""
    from cav_coordinator.studies.comparison.runs import play_runs

    outcomes: dict[Trial, Outcome] = {}
    try:
        with (
            progress_line(len(runs), "{:.0f} of {:g} runs") as progress,
            closing(play_runs(runs, jobs)) as ended,
        ):
            progress(0)
            for count, answers in enumerate(ended, 1):
                outcomes |= answers
                progress(count)
    except KeyboardInterrupt:
        return outcomes, INTERRUPTED
    except WorkerDiedError:
        complain("the process of a run died; if memory is short, try fewer --jobs")
        return outcomes, FAILED
    return outcomes, DONE


def _rules(text: str) -> list[RightOfWay]:
    """One rule, or several with commas between them, as the other lists have."""
    try:
        return [RULES[name.strip()] for name in text.split(",")]
    except KeyError:
        wanted = f"one or more of {', '.join(RULES)}"
        raise argparse.ArgumentTypeError(f"must be {wanted}, not {text[:80]!r}") from None


def _numbers(low: float, high: float) -> Callable[[str], list[float]]:
    def read(text: str) -> list[float]:
        try:
            numbers = [float(part) + 0.0 for part in text.split(",")]
        except ValueError:
            numbers = []
        if not numbers or not all(low <= number <= high for number in numbers):
            wanted = f"numbers from {low:g} to {high:g} with commas between them"
            raise argparse.ArgumentTypeError(f"must be {wanted}, not {text[:80]!r}")
        return numbers

    return read
