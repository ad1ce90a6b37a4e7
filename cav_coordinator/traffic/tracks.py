"""What the tracker knows of one road user."""

import cmath
from dataclasses import dataclass

from cav_coordinator.traffic.observations import CavState, Indicator, Kind

STANDING = 0.4  # m/s
STANDING_ON_FOOT = 0.05  # m/s; a person can cross a road more slowly than a car creeps
SHORT = 1.5  # m; an unknown thing that is shorter is no vehicle, and may be a person
NARROW = 1.2  # m; narrow enough to pass a car within its lane


@dataclass(frozen=True)
class Sighting:
    """The best estimate of a road user when it was last seen. It moves forwards along `yaw`."""

    id: str
    stamp: float
    point: complex
    yaw: float
    speed: float
    acceleration: float
    length: float
    width: float
    route: str
    kind: Kind
    position_error: float = 0.0
    speed_error: float = 0.0
    reported: bool = False  # by a CAV, of itself; perception's ids are not the CAVs'
    confirmed: bool = True  # False: too few scans have shown it to be sure that it exists
    indicator: Indicator = Indicator.UNKNOWN  # steady through blinking and dropouts

    @property
    def narrow(self) -> bool:
        return self.width < NARROW or self.kind is Kind.CYCLIST

    @property
    def vulnerable(self) -> bool:
        return self.kind in (Kind.PEDESTRIAN, Kind.CYCLIST)

    @property
    def may_be_a_person(self) -> bool:
        return self.vulnerable or (self.kind is Kind.UNKNOWN and self.length < SHORT)

    @property
    def still(self) -> bool:
        """It shows no course. It may yet be moving at up to `speed_error`, in any direction."""
        return self.speed < (STANDING_ON_FOOT if self.may_be_a_person else STANDING)

    def is_cav(self, name: str) -> bool:
        return self.reported and self.id == name

    @classmethod
    def of_cav(cls, state: CavState) -> "Sighting":
        motion = complex(state.x, state.y), state.yaw, max(state.speed, 0.0), state.acceleration
        size = state.length, state.width
        return cls(state.id, state.stamp, *motion, *size, state.route, Kind.VEHICLE, reported=True)

    def point_at(self, time: float) -> complex:
        return self.point + cmath.rect(self.speed * (time - self.stamp), self.yaw)
