"""`cav-coordinator campaign`."""

import argparse
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from cav_coordinator.cli.arguments import add_scenario, cores, path
from cav_coordinator.cli.console import (
    BAD_INPUT,
    DONE,
    FAILED,
    INTERRUPTED,
    complain,
    printable,
    progress_line,
    say,
    table,
    terminate_as_interrupt,
)
from cav_coordinator.errors import InputError
from cav_coordinator.studies.campaign import MAX_RUNS

if TYPE_CHECKING:
    from cav_coordinator.studies.campaign.folder import Folder
    from cav_coordinator.studies.campaign.results import Result
    from cav_coordinator.studies.campaign.runs import Replies

TOTALS = ("vehicles", "collisions", "collisions_at_fault", "stranded", "emergency_brakes")
HEADINGS = (
    ("", "", "", "", "at", "", "emergency", "least CAV", "mean"),
    (
        "runs",
        "failed",
        "vehicles",
        "collisions",
        "fault",
        "stranded",
        "brakes",
        "gap, s",
        "delay, s",
    ),
)
SHOWN_POINTS, SHOWN_FAILURES = 40, 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, default="none, with --random")
    parser.set_defaults(scenario=None)
    add = parser.add_argument
    add("--random", action="store_true", help="draw a whole scenario from each seed")
    add("--out", metavar="DIR", type=path, required=True, help="a campaign in it is resumed")
    add(
        "--seeds",
        metavar="N",
        type=_whole(1, MAX_RUNS),
        default=1,
        help="runs at each point (default: 1)",
    )
    add(
        "--first-seed",
        metavar="N",
        type=_whole(0),
        help="where the seeds start (default: the scenario's; 0 with --random)",
    )
    add(
        "--sweep",
        metavar="KEY=VALUE,...",
        action="append",
        default=[],
        help="a scenario key and its values, such as link.loss=0,0.1; repeat it for a grid",
    )
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", metavar="N", type=_whole(1, 1024), help="runs at a time (default: every core)")
    where("--dask", metavar="ADDRESS", type=_address, help="run on this Dask scheduler's workers")


def run(options: argparse.Namespace) -> int:
    if options.random == (options.scenario is not None):
        raise InputError("give either SCENARIO or --random")
    from cav_coordinator.simulation import layouts
    from cav_coordinator.simulation.scenario_file import load_scenario
    from cav_coordinator.studies.campaign.cluster import connected, play_on
    from cav_coordinator.studies.campaign.folder import open_folder
    from cav_coordinator.studies.campaign.plan import plan_campaign
    from cav_coordinator.studies.campaign.runs import code_digest, play_here

    scenario = None if options.random else load_scenario(options.scenario)
    campaign = plan_campaign(scenario, options.sweep, options.seeds, options.first_seed)
    if options.random and not layouts.installed():
        complain(f"warning: no maps and none of SUMO's drivers are drawn without {layouts.INSTALL}")
    code = code_digest()
    with terminate_as_interrupt(), ExitStack() as stack:
        client = stack.enter_context(connected(options.dask)) if options.dask else None
        folder = stack.enter_context(open_folder(options.out, campaign, code))
        keys, runs = folder.pending(), len(campaign.runs)
        earlier = f", {runs - len(keys):,} of them done earlier" * (len(keys) < runs)
        say(f"{scenario.name if scenario else 'random'}: {runs:,} run{'s' * (runs > 1)}{earlier}")
        if client is None:
            replies = play_here(campaign, keys, code, options.jobs or cores())
        else:
            if keys and not client.nthreads():
                complain("the cluster has no workers yet; waiting for one")
            replies = play_on(client, campaign, keys, code)
        status = _gather(folder, replies, runs, runs - len(keys))
        folder.finish()
    _report(folder)
    if status != DONE:
        kept = f"{len(folder.results):,} of {runs:,} runs are kept"
        complain(f"ended early; {kept}, and the same command resumes")
    return FAILED if any(result.failed for result in folder.results.values()) else status


def _gather(folder: "Folder", replies: "Replies", runs: int, done: int) -> int:
    from cav_coordinator.studies.campaign.results import judge

    try:
        with progress_line(runs, "{:.0f} of {:g} runs") as progress, closing(replies):
            progress(done)
            for count, (key, reply) in enumerate(replies, done + 1):
                if "unfit" in reply:
                    raise InputError(f"a worker {reply['unfit']}")
                folder.add(key, judge(folder.campaign, reply))
                progress(count)
    except KeyboardInterrupt:
        return INTERRUPTED
    except InputError as error:
        complain(str(error))
        return BAD_INPUT
    return DONE


def _report(folder: "Folder") -> None:
    from cav_coordinator.studies.campaign.folder import TABLE
    from cav_coordinator.studies.campaign.results import EXCUSED, evidence, failure_file

    campaign, results = folder.campaign, sorted(folder.results.items())
    points: defaultdict[int, list[Result]] = defaultdict(list)
    for key, result in results:
        points[key.point].append(result)
    failing_first = sorted(points, key=lambda k: not any(each.failed for each in points[k]))
    shown = sorted(failing_first[:SHOWN_POINTS]) if campaign.sweeps else []
    rows: list[Sequence[str]] = [("", *heading) for heading in HEADINGS]
    rows += [(printable(campaign.described(k)), *_figures(points[k])) for k in shown]
    rows.append(("total", *_figures(list(folder.results.values()))))
    say(table(rows, right=range(1, len(rows[0]))))
    if len(points) > SHOWN_POINTS:
        say(f"{len(points) - SHOWN_POINTS:,} more points count in the total")
    say()
    say(table(evidence(folder.results.values())))
    failures = [(key, result) for key, result in results if result.failed]
    say()
    for key, result in failures[:SHOWN_FAILURES]:
        cause = result.error.partition("\n")[0][:200] or result.outcome
        say(f"{folder.path / failure_file(campaign, key)}: {cause}")
    if len(failures) > SHOWN_FAILURES:
        say(f"and {len(failures) - SHOWN_FAILURES:,} more")
    if (folder.path / EXCUSED).is_dir():
        say(f"{folder.path / EXCUSED}: the runs with a collision that no CAV is to blame for")
    say(f"wrote {folder.path / TABLE}")


def _figures(results: Sequence["Result"]) -> list[str]:
    runs = [result.figures for result in results if result.figures]
    totals = [sum(run[name] or 0 for run in runs) for name in TOTALS]
    gaps = [gap for run in runs if (gap := run["min_cav_time_gap"]) is not None]
    delay = sum((run["mean_delay"] or 0) * (run["vehicles"] or 0) for run in runs)
    return [
        *map(str, (len(results), sum(result.failed for result in results), *totals)),
        f"{min(gaps):.1f}" if gaps else "-",
        f"{delay / totals[0]:.1f}" if totals[0] else "-",
    ]


def _whole(low: int, high: int = 10**12) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and low <= int(text) <= high):
            wanted = f"a whole number from {low} to {high:,}"
            raise argparse.ArgumentTypeError(f"must be {wanted}, not {text[:80]!r}")
        return int(text)

    return read


def _address(text: str) -> str:
    """An empty one, as from an unset variable, must not mean this machine."""
    if not text.strip():
        raise argparse.ArgumentTypeError("the address is empty")
    return text.strip()
