"""What a comparison is made on: the junction, its demand, and the simulator that plays it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.map_file import is_map
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.scenario_file import load_site, scenario_from_mapping
from cav_coordinator.simulation.section import at
from cav_coordinator.simulation.sumo.support import check_for_sumo

LANE_RATE, MOST_RATE = 300, 1200  # vehicles an hour of the default demand: an entry lane, and all
DURATION = 720.0  # s; the default demand arrives in the first half


@dataclass(frozen=True)
class Site:
    """A scenario that has vehicles or traffic, and whose `simulator` can play it."""

    scenario: Scenario
    default_demand: bool = False  # its file gave neither
    why_not_sumo: str = ""

    def under(self, rule: RightOfWay) -> Scenario:
        """The scenario with this rule of the road."""
        scenario = self.scenario
        if rule is scenario.junction.right_of_way:
            return scenario
        junction = {**scenario.source.get("junction", {}), "right_of_way": rule.value}
        return replace(_with_keys(scenario, {"junction": junction}), simulator=scenario.simulator)


def open_site(path_or_name: str, simulator: str | None = None) -> Site:
    """In `simulator`; by default in SUMO, if that can play it."""
    file = Path(path_or_name)
    if is_map(file):
        raise InputError(
            f"{path_or_name}: is a map; give a scenario with junction.map, and junction.center "
            f"or lat_lon. `cav-coordinator junction {path_or_name}` lists the centres"
        )
    scenario = load_site(path_or_name)
    if bare := not (scenario.vehicles or scenario.traffic):
        scenario = _with_default_demand(scenario)
    why_not = "--simulator builtin was given" if simulator == "builtin" else _against_sumo(scenario)
    if why_not and simulator == "sumo":
        with at(path_or_name):
            raise InputError(why_not)
    return Site(replace(scenario, simulator="builtin" if why_not else "sumo"), bare, why_not)


def _against_sumo(scenario: Scenario) -> str:
    try:
        check_for_sumo(scenario)
    except InputError as error:
        return str(error)
    return ""


def _with_default_demand(scenario: Scenario) -> Scenario:
    duration = scenario.source.get("duration", DURATION)
    rate = min(LANE_RATE * len(scenario.junction.entries), MOST_RATE)
    traffic = {"rate": rate, "until": duration / 2, "seed": scenario.seed}
    return _with_keys(scenario, {"duration": duration, "traffic": traffic})


def _with_keys(scenario: Scenario, keys: Mapping[str, Any]) -> Scenario:
    return scenario_from_mapping({**scenario.source, **keys}, name=scenario.name, site=True)
