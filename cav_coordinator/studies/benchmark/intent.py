"""How early and how often a human's route is inferred, with each simulator's drivers."""

from collections import Counter
from itertools import product

import numpy as np

from cav_coordinator.errors import InputError
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.studies.benchmark.guesses import DROPPED, METHODS, Approach, approaches
from cav_coordinator.studies.benchmark.results import Cell, Chart, Result, Size, Table

JUNCTIONS: dict[str, dict[str, object]] = {
    "four_way": {"four_way": {}},
    "skewed": {"layout": "skewed", "control_radius": 80},
    "roundabout": {"layout": "roundabout", "control_radius": 80},
}
TIMES = (-4, -2, -1, 0, 1, 2)  # s past the line
RATE = 1200  # vehicles an hour


def intent(size: Size) -> Result:
    rows: list[list[Cell]] = []
    charts, notes = [], []
    for name, simulator in product(size.pick(["four_way"], list(JUNCTIONS)), ("builtin", "sumo")):
        case, seeds = f"{name}, {simulator}", range(1, size.count(1, 2) + 1)
        try:
            runs = [approaches(_humans(name, simulator, size.pick(25, 480), k)) for k in seeds]
        except InputError as error:
            notes.append(f"Left out: {case}: {error}")
            continue
        found = {method: [each for run in runs for each in run[method]] for method in METHODS}
        rows += [[case, method, len(each), *scores(each)] for method, each in found.items()]
        curves = {method: (TIMES, _right(each)) for method, each in found.items()}
        charts.append(Chart("lines", "time past the line, s", "right, %", curves, case))
        share = _commonest(found[METHODS[0]])
        notes.append(f"{case}: each arm's commonest route is taken by {share:.0f} %.")
    headings = (
        *("Junction, drivers", "Method", "Humans"),
        *(f"Right at {time:+d} s, %" for time in TIMES),
        *("Settled, median, s", "Settled for 90 %, s"),
        *(f"Routes under {DROPPED:.0%}", "Of those taken, %", "Humans who take one, %"),
    )
    return Result([Table("The likeliest route", headings, rows)], charts, notes=notes)


def scores(found: list[Approach]) -> list[float]:
    settled = np.quantile([each.settled for each in found], (0.5, 0.9), method="higher")
    dropped = [taken for each in found for taken in each.dropped]
    surprising = sum(any(each.dropped) for each in found)
    calibration = 100 * sum(dropped) / max(len(dropped), 1), 100 * surprising / len(found)
    return [*_right(found), *settled.tolist(), len(dropped), *calibration]


def _right(found: list[Approach]) -> list[float]:
    return [100 * float(np.nanmean([each.right_at(time) for each in found])) for time in TIMES]


def _commonest(found: list[Approach]) -> float:
    """The score, in %, of a guess that knows the turning shares and looks at nothing else."""
    most: dict[str, int] = {}
    for route, count in Counter(each.route for each in found).most_common():
        most.setdefault(route.partition("_")[0], count)
    return 100 * sum(most.values()) / len(found)


def _humans(junction: str, simulator: str, duration: float, seed: int) -> Scenario:
    return scenario_from_mapping(
        {
            "junction": JUNCTIONS[junction],
            "simulator": simulator,
            "duration": duration,
            "traffic": {"rate": RATE, "cav_share": 0, "seed": seed},
            "perception": {"intent": "indicator"},
        }
    )
