"""Loads and checks a scenario. Any fault raises `InputError` with the file, key and cause."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from cav_coordinator.errors import InputError, unknown
from cav_coordinator.parameters import DECLARATIONS, Parameters
from cav_coordinator.road.junction import Junction
from cav_coordinator.simulation.actuator import Response
from cav_coordinator.simulation.document import read_document
from cav_coordinator.simulation.junction_spec import (
    FOUR_WAY_KEYS,
    JUNCTION_KEYS,
    PATH_KEYS,
    read_junction,
)
from cav_coordinator.simulation.road_users import STEP
from cav_coordinator.simulation.scenario import LinkSpec, PerceptionSpec, Scenario, Traffic
from cav_coordinator.simulation.section import (
    CHANCE,
    MAX_NAME,
    TIME,
    Range,
    Section,
    UnknownKeyError,
    as_name,
    at,
)
from cav_coordinator.simulation.sumo.support import check_for_sumo
from cav_coordinator.simulation.vehicle_spec import (
    INTENTS,
    JERK,
    MAX_VEHICLES,
    ROAD_USER_KEYS,
    read_road_users,
)
from cav_coordinator.traffic.validation import MAX_RESPONSE_TIME

BUNDLED = Path(__file__).with_name("scenarios")
MAX_RATE = 20_000  # vehicles an hour
MAX_ARRIVALS = 100_000  # expected in one run
TURNS = {"left": 0.2, "straight": 0.6, "right": 0.2}
ACTUATOR_KEYS = ("actuator_delay", "actuator_lag", "actuator_jerk")

_KEYS = (
    *("description", "junction", "planner", "duration", "simulator", "seed", "order"),
    *("vehicles", "obstacles", "traffic", "link", "perception", *ACTUATOR_KEYS),
    "reports_response_time",
)
_LINK = {
    "delay": Range(0, 10, "s"),
    "jitter": Range(0, 10, "s"),
    "loss": CHANCE,
    "duplicates": CHANCE,
}
_RATE = Range(0, 10, "1/s")
_PERCEPTION = {
    "position_noise": Range(0, 10, "m"),
    "speed_noise": Range(0, 10, "m/s"),
    "dropout": CHANCE,
    "id_switch_rate": _RATE,
    "heading_flips": CHANCE,
    "false_detection_rate": _RATE,
    "malformed_rate": _RATE,
    "double_rate": _RATE,
    "split_rate": _RATE,
    "wrong_label_rate": _RATE,
    "occlusion_rate": _RATE,
    "clock_offset": Range(-10, 10, "s"),
}
_SECTIONS: dict[str, Collection[str]] = {
    "junction": JUNCTION_KEYS,
    "junction.four_way": FOUR_WAY_KEYS,
    "junction.paths.NAME": PATH_KEYS,
    "planner": DECLARATIONS,
    **ROAD_USER_KEYS,
    "traffic": ("rate", "cav_share", "turns", "until", "seed", "bus_share", "own_brake_share"),
    "traffic.turns": TURNS,
    "link": (*_LINK, "outages"),
    "perception": (*_PERCEPTION, "intent", "outages", "reports_cavs", "mast"),
}


def bundled_scenarios() -> list[str]:
    """The names that `load_scenario` takes in place of a file."""
    return sorted(path.stem for path in BUNDLED.glob("*.yaml"))


def load_scenario(path_or_name: str | os.PathLike[str]) -> Scenario:
    """The scenario in this file or, if there is no such file, the bundled one of this name."""
    return _load(path_or_name, site=False)


def load_site(path_or_name: str | os.PathLike[str]) -> Scenario:
    """As `load_scenario`, for the junction and the parameters: it needs no vehicles."""
    return _load(path_or_name, site=True)


def scenario_from_mapping(
    mapping: object,
    folder: str | os.PathLike[str] = ".",
    name: str = "scenario",
    *,
    site: bool = False,
) -> Scenario:
    """The scenario that a file in `folder` with this content would give."""
    with at(name), _pointing_elsewhere():
        return _read(mapping, Path(folder), name, site)


def _load(path_or_name: str | os.PathLike[str], site: bool) -> Scenario:
    path = _locate(os.fspath(path_or_name))
    with at(str(path)), _pointing_elsewhere():
        return _read(read_document(path), path.parent, path.stem, site)


@contextmanager
def _pointing_elsewhere() -> Iterator[None]:
    """A key that is valid in another section is misplaced rather than misspelt."""
    try:
        yield
    except UnknownKeyError as error:
        if error.key == "/**":
            cause = "this is a node's parameter file; in a scenario its values go under planner"
            raise InputError(cause) from None
        places = ["the top level"] * (error.key in _KEYS)
        places += [f"{path}.{error.key}" for path, keys in _SECTIONS.items() if error.key in keys]
        if not places:
            raise
        cause = str(error).removesuffix(error.hint)
        raise InputError(f"{cause}it belongs at {' or '.join(places)}") from None


def _locate(given: str) -> Path:
    path, names = Path(given), bundled_scenarios()
    name = given.strip().lower().removesuffix(".yaml")
    # A run folder named after its scenario must not hide the bundled one.
    if name in names and not path.is_file():
        return BUNDLED / f"{name}.yaml"
    if given and (path.name != given or len(given) > MAX_NAME or path.exists()):
        return path
    raise InputError(f"{given}: no such file, and {unknown('bundled scenario', name, names)}")


def _read(mapping: object, folder: Path, name: str, site: bool) -> Scenario:
    root = Section(mapping, "", _KEYS)
    description = _description(root)
    junction, junction_kind, sumo_net = read_junction(root, folder)
    parameters = _parameters(root)
    duration = root.number("duration", 120.0, TIME._replace(low=0.1))
    simulator = root.choice("simulator", "builtin", ("builtin", "sumo"))
    perception = _perception(root)
    vehicles, obstacles = read_road_users(root, junction, perception.intent)
    traffic = _traffic(root, junction, junction_kind, duration) if "traffic" in root else None
    if not (vehicles or traffic or site):
        raise InputError("a scenario needs vehicles or traffic")
    for k, vehicle in enumerate(vehicles):
        if vehicle.depart >= duration:
            cause = f"{vehicle.depart:g} s is not before the run's end; duration is {duration:g} s"
            raise root.error(f"vehicles[{k}].depart", cause)
    scenario = Scenario(
        name=name,
        junction=junction,
        parameters=parameters,
        description=description,
        duration=duration,
        simulator=simulator,
        seed=root.seed(traffic.seed if traffic else 0),
        order=_order(root, {vehicle.id for vehicle in vehicles}),
        vehicles=vehicles,
        obstacles=obstacles,
        traffic=traffic,
        link=_link(root),
        perception=perception,
        actuator=_actuator(root),
        sumo_net=sumo_net,
        source=root.normal,
        reports_response_time=root.flag("reports_response_time", True),
    )
    if simulator == "sumo" and not site:
        check_for_sumo(scenario)
    return scenario


def _description(root: Section) -> str:
    if "description" not in root:
        return ""
    if not isinstance(root.values["description"], str):
        raise root.error("description", "must be text")
    description = root.normal["description"] = " ".join(root.values["description"].split())
    return description


def _parameters(root: Section) -> Parameters:
    section = root.section("planner", DECLARATIONS)
    for name, declaration in DECLARATIONS.items():
        if declaration.choices:
            section.choice(name, "", declaration.choices)
        elif isinstance(declaration.default, bool):
            section.flag(name, False)
        else:
            section.number(name, 0.0)
    with at("planner"):
        return Parameters().updated(section.normal)


def _actuator(root: Section) -> Response:
    response = Response(
        root.number("actuator_delay", 0.0, Range(0, 2, "s")),
        root.number("actuator_lag", 0.0, Range(0, 2, "s")),
        root.number("actuator_jerk", 0.0, JERK._replace(low=0)),
    )
    if 0 < response.jerk < JERK.low:
        cause = f"must be 0, for no limit, or at least {JERK.low:g} m/s³, not {response.jerk:g}"
        raise root.error("actuator_jerk", cause)
    if response.time + STEP > MAX_RESPONSE_TIME:
        most = MAX_RESPONSE_TIME - STEP
        cause = f"it and actuator_lag add up to {response.time:g} s; the most is {most:g} s"
        raise root.error("actuator_delay", cause)
    return response


def _order(root: Section, ids: set[str]) -> tuple[str, ...]:
    order: list[str] = []
    for k, item in enumerate(root.items("order", MAX_VEHICLES)):
        with at(f"order[{k}]"):
            name = as_name(item)
            if name not in ids:
                raise unknown("id", name, ids) if ids else InputError(f"unknown id {name!r}")
            if name in order:
                raise InputError(f"the id {name!r} is given twice")
        order.append(name)
    if order:
        root.normal["order"] = order
    return tuple(order)


def _traffic(root: Section, junction: Junction, junction_kind: str, duration: float) -> Traffic:
    section = root.section("traffic", _SECTIONS["traffic"])
    rate = section.number("rate", 1200.0, Range(1, MAX_RATE, "vehicles an hour"))
    until = min(section.number("until", duration, TIME), duration)
    if rate * until / 3600 > MAX_ARRIVALS:
        raise section.error("rate", f"brings more than {MAX_ARRIVALS:,} vehicles in {until:g} s")
    if junction_kind == "four_way":
        shares = _turns(section)
        weights = {name: shares[name.rpartition("_")[2]] for name in junction.routes}
    elif "turns" in section:
        raise section.error("turns", "goes with four_way only")
    else:
        weights = dict.fromkeys(junction.routes, 1.0)
    return Traffic(
        rate,
        section.number("cav_share", 1.0, CHANCE),
        weights,
        until,
        section.seed(0),
        section.number("bus_share", 0.0, CHANCE),
        section.number("own_brake_share", 0.0, CHANCE),
    )


def _turns(traffic: Section) -> dict[str, float]:
    section = traffic.section("turns", TURNS)
    if not section.values:
        return TURNS
    shares = {turn: section.number(turn, 0.0, Range(0, 1e6)) for turn in TURNS}
    if not any(shares.values()):
        raise traffic.error("turns", "needs a share above zero")
    return shares


def _link(root: Section) -> LinkSpec:
    section = root.section("link", _SECTIONS["link"])
    numbers = {key: section.number(key, 0.0, allowed) for key, allowed in _LINK.items()}
    return LinkSpec(**numbers, outages=section.spans("outages"))


def _perception(root: Section) -> PerceptionSpec:
    section = root.section("perception", _SECTIONS["perception"])
    mast = section.point("mast") if "mast" in section else None
    return PerceptionSpec(
        **{key: section.number(key, 0.0, allowed) for key, allowed in _PERCEPTION.items()},
        intent=section.choice("intent", "known", INTENTS),
        outages=section.spans("outages"),
        reports_cavs=section.flag("reports_cavs", True),
        mast=mast,
    )
