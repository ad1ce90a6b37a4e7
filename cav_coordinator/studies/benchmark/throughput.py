"""How much evidence a core gives: random scenarios, from drawing them to their audit."""

import time

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.compiled import load_kernels
from cav_coordinator.simulation.random_scenarios import random_scenario
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.studies.benchmark.cases import played
from cav_coordinator.studies.benchmark.results import Cell, Chart, Result, Size, Table


def simulator(size: Size) -> Result:
    load_kernels()
    runs, vehicles, simulated = size.count(1, 30), 0, 0.0
    coordinator = audit = 0.0
    began = time.perf_counter()
    for seed in range(runs):
        run = played(scenario_from_mapping(random_scenario(seed, size.pick(3, 10))))
        ended = time.perf_counter()
        summary = summarise(run)
        audit += time.perf_counter() - ended
        coordinator += sum(cycle.cycle_ms for cycle in run.cycles) / 1e3
        vehicles, simulated = vehicles + summary["vehicles"], simulated + summary["end_time"]
    total = time.perf_counter() - began
    shares = [100 * each / total for each in (coordinator, total - coordinator - audit, audit)]
    row: list[Cell] = [runs, vehicles, vehicles / total, simulated / total, *shares]
    headings = ("Runs", "Vehicles", "Vehicles a second", "Times real time")
    parts = ("Coordinator, %", "World and tables, %", "Audit, %")
    table = Table("Random scenarios on one core", (*headings, *parts), [row])
    bars = {name: ([runs], [share]) for name, share in zip(parts, shares, strict=True)}
    return Result([table], [Chart("stacked", "runs", "% of the time", bars)])
