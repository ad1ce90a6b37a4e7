"""What the coordinator is told. Poses are of the footprint's centre, in the junction's frame."""

import math
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache
from numbers import Real

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.lazy import cached_property
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import braking_delay
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH


class Mode(IntEnum):
    """What drives a CAV."""

    NO_PROFILE = 0  # it has had none, and holds before the conflict area
    TRACKING = 1
    FALLBACK = 2  # its last profile has expired
    MANUAL = 3  # it follows no profile


class Kind(IntEnum):
    """What perception takes an object for."""

    UNKNOWN = 0
    VEHICLE = 1
    CYCLIST = 2
    PEDESTRIAN = 3


class Indicator(IntEnum):
    """Which turn signal a vehicle shows, to its own left or right."""

    UNKNOWN = 0  # perception does not tell
    NONE = 1  # both are seen to be off
    LEFT = 2
    RIGHT = 3


@dataclass(frozen=True)
class Limits:
    """A CAV's own limits, all as sizes. Zero leaves one to the coordinator."""

    max_speed: float = 0.0
    max_acceleration: float = 0.0
    max_braking: float = 0.0
    max_lateral_acceleration: float = 0.0
    response_time: float = 0.0  # s from a command to its effect: dead time plus lag
    max_jerk: float = 0.0  # m/s³, emergencies apart; infinite: it has no limit
    # Set by `within`: the coordinator's bound is for comfort, and does not slow the car's brakes.
    emergency_jerk: float = field(default=0.0, compare=False, repr=False)

    def response_fault(self) -> str | None:
        """Why `response_time` or `max_jerk` is refused, with the value; None if neither is."""
        time, jerk = self.response_time, self.max_jerk
        longest, least = ASSUMED.longest_response, ASSUMED.least_jerk
        if not (isinstance(time, (float, Real)) and 0 <= time <= longest):
            return f"response_time must be from 0 to {longest:g} s, not {_shown(time)}"
        if not (isinstance(jerk, (float, Real)) and (jerk == 0 or jerk >= least)):
            return f"max_jerk must be 0 or at least {least:g} m/s³, not {_shown(jerk)}"
        return None

    def cautious(self) -> "Limits":
        """These limits, with the most sluggish supported response in place of a refused one."""
        if self.response_fault() is None:
            return self
        return replace(self, response_time=ASSUMED.longest_response, max_jerk=ASSUMED.least_jerk)

    @cached_property
    def braking_delay(self) -> float:
        """The time that hard braking loses. Half of the response is taken for a lag."""
        build_up = ASSUMED.hard_braking / (self.emergency_jerk or ASSUMED.emergency_jerk)
        return braking_delay(self.response_time, self.response_time / 2, build_up)

    def is_emergency(self, braking: float) -> bool:
        """Whether this braking is past the limit, or all that there is. Its jerk is not bounded."""
        return braking > self.max_braking + 0.02 or braking > ASSUMED.hard_braking - 0.01

    def within(self, parameters: Parameters) -> "Limits":
        """The lower of these limits and the coordinator's, with none left open. It is cautious."""
        stated = self.cautious()
        values = (
            self.max_speed or math.inf,
            min(self.max_acceleration or math.inf, parameters.max_acceleration),
            min(self.max_braking or math.inf, parameters.max_braking),
            min(self.max_lateral_acceleration or math.inf, parameters.max_lateral_acceleration),
            stated.response_time or ASSUMED.response_time,
            min(stated.max_jerk or math.inf, parameters.max_jerk or math.inf),
            max(ASSUMED.emergency_jerk, self.emergency_jerk or stated.max_jerk),
        )
        return _shared(*map(float, values))


_shared = lru_cache(maxsize=1024)(Limits)
"""Most CAVs have the limits that they had, and `braking_delay` is then known."""


def _shown(value: object) -> str:
    return repr(value) if isinstance(value, str) else str(value)


@dataclass(frozen=True)
class CavState:
    """A CAV's report on itself."""

    id: str
    stamp: float
    x: float
    y: float
    yaw: float
    speed: float
    route: str = ""  # empty: not known; it is treated as a human until one route is left
    acceleration: float = 0.0
    length: float = CAR_LENGTH
    width: float = CAR_WIDTH
    reference_speed: float = 0.0  # zero: the speed limit
    limits: Limits = Limits()
    mode: Mode = Mode.NO_PROFILE
    plan_id: int = 0  # of the last profile that it accepted; zero: none
    commitment: int = 0  # of that profile


@dataclass(frozen=True)
class PerceivedObject:
    """A road user as the roadside sees it. It moves along `yaw`, backwards if `speed` < 0."""

    id: str
    x: float
    y: float
    yaw: float
    speed: float
    length: float = CAR_LENGTH
    width: float = CAR_WIDTH
    route: str = ""  # empty: its intention is not known
    kind: Kind = Kind.VEHICLE
    indicator: Indicator = Indicator.UNKNOWN

    def sized(self) -> "PerceivedObject":
        """With the size that is assumed for its kind where none is given."""
        small = self.kind in (Kind.PEDESTRIAN, Kind.CYCLIST)
        length, width = (1.0, 1.0) if small else (CAR_LENGTH, CAR_WIDTH)
        return replace(self, length=self.length or length, width=self.width or width)


@dataclass(frozen=True)
class Perception:
    """Everything seen at one instant, CAVs included or not. An empty one says that all is clear."""

    stamp: float
    objects: tuple[PerceivedObject, ...] = ()


@dataclass(frozen=True)
class Observations:
    """What has arrived since the last cycle, in any order, duplicates allowed."""

    cavs: tuple[CavState, ...] = ()
    perception: tuple[Perception, ...] = ()
    order: tuple[str, ...] | None = None  # a new outside order; empty withdraws it, None keeps it
