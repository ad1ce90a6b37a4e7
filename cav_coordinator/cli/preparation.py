"""What `simulate` and `demo` do before a run."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cav_coordinator.analysis.coverage import blind_routes
from cav_coordinator.analysis.run_folder import check_out
from cav_coordinator.analysis.survey import site_warnings
from cav_coordinator.cli.console import complain
from cav_coordinator.cli.route_table import short_coverage
from cav_coordinator.errors import InputError
from cav_coordinator.road.overlap import Boxes, boxes_overlap
from cav_coordinator.simulation.roamer import Roamer
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.scenario_file import load_scenario
from cav_coordinator.simulation.vehicle_spec import starting_box
from cav_coordinator.traffic.matching import surroundings

FAR_TOO_FAST = 1.8  # times the speed limit
MAX_WARNINGS = 10


def prepare(options: argparse.Namespace, bag: bool = False) -> Scenario:
    """Load the scenario, make sure that its run can be written, and warn of what looks wrong."""
    scenario = load_scenario(options.scenario)
    check_out(options.out, bag)
    if Path(options.scenario).resolve() == (options.out / "scenario.yaml").resolve():
        raise InputError(f"--out {options.out}: the run would replace its own scenario file")
    of_the_site = site_warnings(scenario.junction, scenario.parameters)
    blind = short_coverage(blind_routes(scenario.junction, scenario.parameters))
    for warning in [*_warnings(scenario), *of_the_site, *blind][:MAX_WARNINGS]:
        complain(f"warning: {warning}")
    return scenario


def _warnings(scenario: Scenario) -> Iterator[str]:
    delay, timeout = scenario.link.delay, scenario.parameters.input_timeout
    if delay >= timeout:
        yield f"link.delay of {delay:g} s reaches input_timeout, so the CAVs will count as silent"
    for vehicle in scenario.vehicles:
        if vehicle.speed > FAR_TOO_FAST * vehicle.route.speed_limit.max():
            yield f"{vehicle.id} starts far over the limit, at {vehicle.speed:g}; speeds are in m/s"
    distance = surroundings(scenario.junction)
    for each in scenario.obstacles:
        time, x, y = np.array(each.waypoints).T
        if time[0] >= scenario.duration:
            yield f"{each.id} appears at {time[0]:g} s, when the run is over"
        elif all(distance(*point) > 0 for point in zip(x, y, strict=True)):
            yield f"{each.id} keeps far from the junction, starting at ({x[0]:g}, {y[0]:g})"
    yield from _overlaps(scenario)


def _overlaps(scenario: Scenario) -> Iterator[str]:
    vehicles = [vehicle for vehicle in scenario.vehicles if vehicle.depart == 0]
    boxes = Boxes(*np.array([starting_box(vehicle) for vehicle in vehicles]).reshape(-1, 5).T)
    for each in map(Roamer, scenario.obstacles):
        if each.place(0.0, []):
            box = np.array([each.x, each.y, each.yaw, each.length / 2, each.width / 2])
            for k in np.flatnonzero(boxes_overlap(boxes, Boxes(*box[:, None]))):
                yield f"{vehicles[k].id} and {each.id} overlap at the start"
