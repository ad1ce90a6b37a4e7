"""`cav-coordinator benchmark`."""

import argparse

from cav_coordinator.cli.arguments import add_out, whole_number
from cav_coordinator.cli.console import DONE, FAILED, complain, say, table, terminate_as_interrupt
from cav_coordinator.studies.benchmark.studies import INSTALL, STUDIES, Study, chosen
from cav_coordinator.studies.pool import WorkerDiedError

MAX_EFFORT = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "studies",
        metavar="STUDY",
        nargs="*",
        help="default: all but link and soak",
    )
    add_out(parser, "for tables, plots and a page; other studies in it are kept", "benchmark")
    size = parser.add_mutually_exclusive_group()
    size.add_argument(
        "--quick", action="store_true", help="seconds for each study, too little to judge speed by"
    )
    size.add_argument(
        "--effort",
        metavar="N",
        type=whole_number(1, MAX_EFFORT),
        default=1,
        help="N times the seeds, durations and time limits (default: 1)",
    )
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "studies:\n" + table([("", name, each.title) for name, each in STUDIES.items()])


def run(options: argparse.Namespace) -> int:
    with terminate_as_interrupt():
        return _run(chosen(options.studies), options)


def _run(studies: list[Study], options: argparse.Namespace) -> int:
    from cav_coordinator.studies.benchmark.files import PAGE, check_folder, write_study
    from cav_coordinator.studies.benchmark.pages import tables_of
    from cav_coordinator.studies.benchmark.record import measure
    from cav_coordinator.studies.benchmark.results import Size

    check_folder(options.out, [study.name for study in studies])
    missed = []
    for study in studies:
        if not study.installed:
            complain(f"{study.name} is left out, as it needs {study.needs}: {INSTALL}")
            continue
        say(f"{study.name}: {study.title}")
        try:
            record, charts = measure(study, Size(options.quick, options.effort))
        except WorkerDiedError:
            complain(f"the coordinator's process died in {study.name}; earlier studies are kept")
            return FAILED
        for caption, rows in tables_of(record):
            say(f"\n{caption}\n{table(rows, right=range(1, len(rows[0])))}")
        say("\n".join(["", *record["notes"], ""]))
        write_study(study.name, record, charts, options.out)
        missed += [study.name] * any(each["verdict"] == "MISSED" for each in record["targets"])
    say(f"wrote {options.out / PAGE}")
    if missed:
        complain(f"a target was missed in {', '.join(missed)}")
    return FAILED if missed else DONE
