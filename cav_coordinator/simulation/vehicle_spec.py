"""Reads a scenario's `vehicles` and `obstacles`."""

from collections.abc import Collection

import numpy as np

from cav_coordinator.errors import InputError
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction
from cav_coordinator.road.off_tracking import steered
from cav_coordinator.road.overlap import Boxes, boxes_overlap
from cav_coordinator.simulation.scenario import (
    SIZES,
    Driver,
    Follow,
    Human,
    Obstacle,
    Scripted,
    VehicleSpec,
)
from cav_coordinator.simulation.section import COORDINATE, SPEED, TIME, Range, Section, at
from cav_coordinator.simulation.traits import TRAITS
from cav_coordinator.traffic.observations import Kind, Limits
from cav_coordinator.traffic.validation import MAX_RESPONSE_TIME

MAX_VEHICLES = 2000
MAX_OBSTACLES = 200
INTENTS = ("known", "hidden", "indicator")
JERK = Range(0.5, 20, "m/s³")

_COMMON_KEYS = ("id", "kind", "route", "position", "speed", "depart", "length", "width", "driver")
_OBSTACLE_KEYS = ("id", "kind", "waypoints", "yaw", "length", "width", "occluded", "queues")
_OWN_KEYS = {"cav": ("reference_speed", "limits", "silent", "own_brakes"), "hdv": ("intent",)}
_DRIVER_KEYS = {"scripted": ("speeds", "offsets"), "follow": (), "human": ("yields", *TRAITS)}
_LIMITS = {
    "max_speed": Range(1, 70, "m/s"),
    "max_acceleration": Range(0.2, 6, "m/s²"),
    "max_braking": Range(0.5, 6, "m/s²"),
    "max_lateral_acceleration": Range(0.3, 6, "m/s²"),
    "response_time": Range(0.01, MAX_RESPONSE_TIME, "s"),
    "max_jerk": JERK,
}
_VEHICLE_KEYS = (*_COMMON_KEYS, *_OWN_KEYS["cav"], *_OWN_KEYS["hdv"], "occluded")
ROAD_USER_KEYS: dict[str, Collection[str]] = {
    "vehicles[]": _VEHICLE_KEYS,
    "vehicles[].limits": _LIMITS,
    "vehicles[].driver": ("model", *(key for keys in _DRIVER_KEYS.values() for key in keys)),
    "obstacles[]": _OBSTACLE_KEYS,
}


def read_road_users(
    scenario: Section, junction: Junction, intent: str
) -> tuple[tuple[VehicleSpec, ...], tuple[Obstacle, ...]]:
    """The listed vehicles and obstacles. `intent` is that of a human who states none."""
    listed = scenario.sections("vehicles", _VEHICLE_KEYS, MAX_VEHICLES)
    vehicles = tuple(_vehicle(each, k, junction, intent) for k, each in enumerate(listed))
    loose = scenario.sections("obstacles", _OBSTACLE_KEYS, MAX_OBSTACLES)
    obstacles = tuple(_obstacle(each, k) for k, each in enumerate(loose))

    owners: dict[str, str] = {}
    ids = [each.id for each in vehicles] + [each.id for each in obstacles]
    for section, name in zip(listed + loose, ids, strict=True):
        if owners.setdefault(name, section.path) != section.path:
            raise section.error("id", f"duplicate id {name!r}; {owners[name]} has it too")
    _refuse_overlaps([vehicle for vehicle in vehicles if vehicle.depart == 0])
    return vehicles, obstacles


def _vehicle(section: Section, index: int, junction: Junction, intent: str) -> VehicleSpec:
    kind = section.choice("kind", "cav", _OWN_KEYS)
    default = junction.find("west_left") or next(iter(junction.routes.values()))
    route_name = section.name("route", default.name)
    with at(section.where("route")):
        route = junction.route(route_name)
    section.normal["route"] = route.name
    position = section.number("position", 0.0)
    if not 0 <= position < route.length:
        cause = f"{position:g} m is off the route {route.name}, which is {route.length:.1f} m long"
        raise section.error("position", cause)
    if kind == "hdv":
        for key in ("limits", "silent", "own_brakes"):
            if key in section:
                raise section.error(key, "is for a vehicle of kind cav")
    if "own_brakes" in section and "driver" in section:
        raise section.error("own_brakes", "is for a CAV that tracks its profiles, with no driver")
    limits = section.section("limits", _LIMITS)
    return VehicleSpec(
        id=section.name("id", _default_id(index)),
        kind=kind,
        route=route,
        position=position,
        speed=section.number("speed", 10.0, SPEED),
        depart=section.number("depart", 0.0, TIME),
        length=section.number("length", CAR_LENGTH, Range(1, 30, "m")),
        width=section.number("width", CAR_WIDTH, Range(0.4, 4, "m")),
        reference_speed=section.number("reference_speed", 0.0, Range(0.5, 70, "m/s")),
        intent=section.choice("intent", intent, INTENTS),
        driver=_driver(section) if kind == "hdv" or "driver" in section else None,
        limits=Limits(**{key: limits.number(key, 0.0, span) for key, span in _LIMITS.items()}),
        silent=section.spans("silent"),
        own_brakes=section.spans("own_brakes"),
        occluded=section.spans("occluded"),
    )


def _default_id(index: int) -> str:
    """a, b, ... z, aa, ab, ..."""
    rest, letter = divmod(index, 26)
    return (_default_id(rest - 1) if rest else "") + chr(ord("a") + letter)


def _driver(vehicle: Section) -> Driver:
    section = vehicle.section("driver", None)
    model = section.choice("model", "human", _DRIVER_KEYS)
    for other, keys in _DRIVER_KEYS.items():
        for key in keys:
            if other != model and key in section:
                raise section.error(key, f"goes with model {other}, not {model}")
    with at(section.path):
        section.allow(("model", *_DRIVER_KEYS[model]))
    if model == "follow":
        return Follow()
    if model == "human":
        traits = {
            name: section.number(name, 0.0, Range(*trait.allowed, trait.unit))
            for name, trait in TRAITS.items()
            if name in section
        }
        return Human(traits, section.flag("yields", True))
    speeds = section.table("speeds", time=TIME, speed=SPEED)
    offsets = section.table("offsets", position=Range(0, 1e4, "m"), offset=Range(-10, 10, "m"))
    return Scripted(tuple((t, v) for t, v in speeds), tuple((p, left) for p, left in offsets))


def _obstacle(section: Section, index: int) -> Obstacle:
    kind = Kind[section.choice("kind", "pedestrian", [k.name.lower() for k in SIZES]).upper()]
    waypoints = section.table("waypoints", time=TIME, x=COORDINATE, y=COORDINATE)
    if len(waypoints) < 2:
        raise section.error("waypoints", "needs at least two [time, x, y] points")
    steps = np.diff(waypoints, axis=0)
    if (np.hypot(steps[:, 1], steps[:, 2]) > SPEED.high * steps[:, 0]).any():
        raise section.error("waypoints", f"imply a speed of more than {SPEED.high:g} m/s")
    length, width = SIZES[kind]
    yaw = section.number("yaw", 0.0, Range(-6.3, 6.3, "rad"))
    return Obstacle(
        section.name("id", f"obstacle{index + 1}"),
        kind,
        tuple((time, x, y) for time, x, y in waypoints),
        section.number("length", length, Range(0.1, 30, "m")),
        section.number("width", width, Range(0.1, 30, "m")),
        section.spans("occluded"),
        yaw if "yaw" in section else None,
        section.flag("queues", False),
    )


def _refuse_overlaps(vehicles: list[VehicleSpec]) -> None:
    if not vehicles:
        return
    boxes = Boxes(*np.array([starting_box(vehicle) for vehicle in vehicles]).T)
    for k in range(1, len(vehicles)):
        touching = boxes_overlap(boxes.take(slice(k)), boxes.take(slice(k, k + 1)))
        if touching.any():
            pair = f"{vehicles[int(touching.argmax())].id!r} and {vehicles[k].id!r}"
            raise InputError(f"vehicles: {pair} overlap at the start; change a position or depart")


def starting_box(vehicle: VehicleSpec) -> tuple[float, ...]:
    offset = 0.0
    if isinstance(vehicle.driver, Scripted) and vehicle.driver.offsets:
        positions, offsets = zip(*vehicle.driver.offsets, strict=True)
        offset = float(np.interp(vehicle.position, positions, offsets))
    x, y, yaw = steered(vehicle.route, vehicle.length).pose(vehicle.position, offset)
    return float(x), float(y), float(yaw), vehicle.length / 2, vehicle.width / 2
