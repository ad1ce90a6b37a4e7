"""`cav-coordinator compare`."""

import argparse
import os
from collections.abc import Callable, Iterator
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
from cav_coordinator.studies.pool import WorkerDiedError

if TYPE_CHECKING:
    from cav_coordinator.simulation.scenario import Scenario
    from cav_coordinator.studies.comparison.results import Results
    from cav_coordinator.studies.comparison.trials import Trial

HEADINGS = (
    ("demand", "CAVs", "control", "delay", "by seed", "flow", "stops", "least", "collisions", ""),
    ("veh/h", "%", "", "s", "s", "veh/h", "per veh", "gap, s", "with a CAV", "stranded"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_out(parser, "for comparison.csv and comparison.png", "comparison")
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
        help="each from 0 to 1 (default: 0, 0.5, 1 and the scenario's)",
    )
    parser.add_argument(
        "--seeds",
        metavar="N",
        type=whole_number(1, 256),
        default=1,
        help="sets of arrivals at each rate, from the scenario's seed up (default: 1)",
    )
    parser.add_argument(
        "--jobs",
        metavar="N",
        type=whole_number(1, 256),
        default=min(os.cpu_count() or 1, 8),
        help="runs at a time (default: one for each core, 8 at most)",
    )


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.simulation.scenario_file import load_scenario
    from cav_coordinator.simulation.section import at
    from cav_coordinator.simulation.sumo.network import Control
    from cav_coordinator.simulation.sumo.support import check_for_sumo
    from cav_coordinator.studies.comparison import files
    from cav_coordinator.studies.comparison.trials import plan_trials

    scenario = load_scenario(options.scenario)
    with at(options.scenario):
        check_for_sumo(scenario)
    trials = plan_trials(scenario, options.rates, options.cav_shares, options.seeds)
    folder = files.comparison_folder(options.out)
    folder.check()
    say(f"{scenario.name}: {len(trials)} runs in SUMO")
    with terminate_as_interrupt():
        with at(options.scenario):
            results, status = _gather(scenario, trials, options.jobs)
        # Only arrivals that every control has had can be compared.
        results = results[: len(results) - len(results) % len(Control)]
        if status != DONE:
            complain(f"ended early; {len(results)} of {len(trials)} runs are kept")
        if results:
            say(table([*HEADINGS, *_rows(results)], right=(0, 1, *range(3, 10))))
            say("\n".join(["", *_verdicts(results)]))
            files.write_comparison(scenario, results, folder)
            say(f"\nwrote {options.out / files.TABLE} and {options.out / files.PLOT}")
    ours = (outcome for trial, outcome in results if trial.control is Control.COORDINATOR)
    return FAILED if any(each.collisions or each.sumo_collisions for each in ours) else status


def _gather(scenario: "Scenario", trials: list["Trial"], jobs: int) -> tuple["Results", int]:
    """Run the trials, and return the results with an exit status, also after Ctrl-C."""
    from cav_coordinator.studies.comparison.trials import run_trials

    results = []
    try:
        with (
            progress_line(len(trials), "{:.0f} of {:g} runs") as progress,
            closing(run_trials(scenario, trials, jobs)) as outcomes,
        ):
            progress(0)
            for result in zip(trials, outcomes, strict=True):
                results.append(result)
                progress(len(results))
    except KeyboardInterrupt:
        return results, INTERRUPTED
    except WorkerDiedError:
        complain("the process of a run died; if memory is short, try fewer --jobs")
        return results, FAILED
    return results, DONE


def _rows(results: "Results") -> Iterator[tuple[str, ...]]:
    from cav_coordinator.studies.comparison.results import NAMES, pooled

    def shown(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    for (rate, share), controls in pooled(results).items():
        yield ("",) * len(HEADINGS[0])
        for control, each in controls.items():
            spread = each.spread("delay") if len(each.runs) > 1 else None
            yield (
                shown(rate, "g"),
                shown(share and 100 * share, "g"),
                NAMES[control],
                shown(each.delay, ".1f"),
                "{:.1f} to {:.1f}".format(*spread) if spread else "-",
                shown(each.flow, ".0f"),
                shown(each.stops, ".2f"),
                shown(each.time_gap, ".1f"),
                str(each.collisions),
                str(each.stranded),
            )


def _verdicts(results: "Results") -> Iterator[str]:
    from cav_coordinator.studies.comparison.results import NAMES, against_the_best, pooled

    yield "The coordinator's delay against that of SUMO's best control:"
    for (rate, share), controls in pooled(results).items():
        cell = "the listed vehicles" if share is None else f"{rate:g} veh/h, {100 * share:g} % CAVs"
        found = against_the_best(controls)
        verdict = f"{found[0]:.2f} times ({NAMES[found[1]]})" if found else "that has no delay"
        yield f"  {cell}: {verdict}"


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
