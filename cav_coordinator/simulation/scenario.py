"""What a scenario file describes. `scenario_file` reads and checks one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from cav_coordinator.parameters import Parameters
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction
from cav_coordinator.road.maps.sumo_net import SumoNet
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.actuator import Response
from cav_coordinator.traffic.observations import Kind, Limits

Pairs = tuple[tuple[float, float], ...]

SIZES = {  # m; length and width of an obstacle that states none
    Kind.PEDESTRIAN: (0.6, 0.6),
    Kind.CYCLIST: (1.8, 0.6),
    Kind.VEHICLE: (CAR_LENGTH, CAR_WIDTH),
    Kind.UNKNOWN: (1.0, 1.0),
}


def during(spans: Pairs, time: float) -> bool:
    """Whether `time` lies in one of the spans, each from its start up to its end."""
    return any(start <= time + 1e-9 < end for start, end in spans)


@dataclass(frozen=True)
class Scripted:
    """A blind driver. Both tables are linear between points and constant outside them."""

    speeds: Pairs = ()  # time of the run, speed; empty keeps the starting speed
    offsets: Pairs = ()  # position, metres to the left


@dataclass(frozen=True)
class Follow:
    """The paper's constant-time-gap law."""


@dataclass(frozen=True)
class Human:
    """A competent driver. Each trait that is not given is drawn for the driver."""

    traits: Mapping[str, float] = field(default_factory=dict)
    yields: bool = True  # false: ignores priority, and brakes only to avoid a crash


Driver = Scripted | Follow | Human


@dataclass(frozen=True)
class VehicleSpec:
    """One vehicle, listed in the file or drawn from `Traffic`."""

    id: str
    kind: str  # cav or hdv
    route: Route
    position: float = 0.0
    speed: float = 10.0
    depart: float = 0.0
    length: float = CAR_LENGTH
    width: float = CAR_WIDTH
    reference_speed: float = 0.0  # zero: the speed limit
    intent: str = "known"  # or hidden, or indicator
    driver: Driver | None = None  # None: a CAV that tracks its profiles
    limits: Limits = field(default_factory=Limits)
    silent: Pairs = ()  # times at which a CAV's radio is dead, both ways
    drawn: bool = False  # a random arrival: `speed` is the most that it enters at
    own_brakes: Pairs = ()  # times at which a CAV's own emergency brake fires
    occluded: Pairs = ()  # times at which perception cannot see it


@dataclass(frozen=True)
class Obstacle:
    """A road user on no route. It is there from its first waypoint to its last."""

    id: str
    kind: Kind
    waypoints: tuple[tuple[float, float, float], ...]  # time, x, y
    length: float
    width: float
    occluded: Pairs = ()
    yaw: float | None = None  # rad, until it first moves; None: the way it will go, or else east
    queues: bool = False  # behind the vehicles of its lane, which puts its later waypoints off


@dataclass(frozen=True)
class Traffic:
    """Poisson arrivals."""

    rate: float  # vehicles an hour over all entries
    cav_share: float
    weights: Mapping[str, float]  # by route name, relative to the other routes of its entry
    until: float
    seed: int
    bus_share: float = 0.0
    own_brake_share: float = 0.0  # of the CAVs


@dataclass(frozen=True)
class LinkSpec:
    """The radio between CAVs and coordinator, the same each way."""

    delay: float = 0.0
    jitter: float = 0.0
    loss: float = 0.0
    duplicates: float = 0.0
    outages: Pairs = ()


@dataclass(frozen=True)
class PerceptionSpec:
    """The roadside's sensors."""

    position_noise: float = 0.0
    speed_noise: float = 0.0
    dropout: float = 0.0
    id_switch_rate: float = 0.0
    heading_flips: float = 0.0
    intent: str = "known"
    outages: Pairs = ()
    reports_cavs: bool = True
    false_detection_rate: float = 0.0  # a second
    malformed_rate: float = 0.0
    double_rate: float = 0.0  # for each object and second
    split_rate: float = 0.0
    wrong_label_rate: float = 0.0
    occlusion_rate: float = 0.0
    mast: tuple[float, float] | None = None  # where the sensors are, if buses hide others
    clock_offset: float = 0.0  # s added to each stamp


@dataclass(frozen=True, eq=False)
class Scenario:
    """A junction, the coordinator's parameters, and all that happens there."""

    name: str
    junction: Junction
    parameters: Parameters = field(default_factory=Parameters)
    description: str = ""
    duration: float = 120.0
    simulator: str = "builtin"
    seed: int = 0  # of drivers, link and perception
    order: tuple[str, ...] = ()
    vehicles: tuple[VehicleSpec, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    traffic: Traffic | None = None
    link: LinkSpec = LinkSpec()
    perception: PerceptionSpec = PerceptionSpec()
    actuator: Response = field(default_factory=Response)  # of every CAV
    sumo_net: SumoNet | None = None  # of a junction from a SUMO or OpenDRIVE map
    source: Mapping[str, Any] = field(default_factory=dict)  # plain data that loads back to this
    reports_response_time: bool = True  # false: a CAV that is given none states none

    @property
    def listed_ids(self) -> frozenset[str]:
        """The ids that the file gives, which made-up ones must avoid."""
        return frozenset([v.id for v in self.vehicles] + [o.id for o in self.obstacles])

    @property
    def input_faults(self) -> int:
        """How many kinds of fault the link and the sensors have. Zero: both are sound."""
        faults = [
            getattr(spec, each.name)
            for spec in (self.link, self.perception)
            for each in fields(spec)
            if each.name not in ("intent", "reports_cavs")
        ]
        faults.append(self.junction.coverage is not None)
        faults.append(any(v.silent for v in self.vehicles))
        faults.append(any(v.occluded for v in self.vehicles + self.obstacles))
        return sum(map(bool, faults))
