"""Follows one perceived object through noise, dropouts and flipped headings."""

import cmath
import math
from collections import deque
from dataclasses import dataclass

from cav_coordinator.traffic.observations import CavState, Kind, PerceivedObject

HISTORY = 0.85  # s of speeds that the acceleration is fitted to
GATE = 2.5  # m from its predicted place within which an object continues a track
SURE_TRAVEL = 2.0  # m of travel that settle which way an object faces
STANDING = 0.4  # m/s
NARROW = 1.2  # m; narrow enough to pass a car within its lane
CONTRARY = 3  # reports in a row that turn an object round before its travel does
MAX_REACH = 60.0  # m from where it was last seen, beyond which nothing continues a track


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

    @property
    def narrow(self) -> bool:
        return self.width < NARROW or self.kind is Kind.CYCLIST

    def is_cav(self, name: str) -> bool:
        return self.reported and self.id == name

    @classmethod
    def of_cav(cls, state: CavState) -> "Sighting":
        motion = complex(state.x, state.y), state.yaw, max(state.speed, 0.0), state.acceleration
        size = state.length, state.width
        return cls(state.id, state.stamp, *motion, *size, state.route, Kind.VEHICLE, reported=True)

    def point_at(self, time: float) -> complex:
        return self.point + cmath.rect(self.speed * (time - self.stamp), self.yaw)


class Track:
    """One object over time. `owner` is the CAV that it has been recognised as, if any."""

    def __init__(self, seen: PerceivedObject, stamp: float) -> None:
        self.seen, self.stamp = seen, stamp
        self.point = complex(seen.x, seen.y)
        self.yaw, self.speed = seen.yaw + math.pi * (seen.speed < 0), abs(seen.speed)
        self.route = seen.route
        self.owner = ""
        self._speeds = deque([(stamp, self.speed)], maxlen=32)
        self._anchor = self.point
        self._heading_is_sure = False
        self._contrary = 0
        self._scatter = 0.0

    def miss(self, point: complex, stamp: float) -> float:
        """How far `point` is from where this object should be, as a share of the gate."""
        elapsed = min(stamp - self.stamp, 3.0)
        travel = cmath.rect(self.speed * elapsed, self.yaw)
        distance = abs(point - self.point - travel)
        if not self._heading_is_sure:
            distance = min(distance, abs(point - self.point + travel))
        return distance / (GATE + 3 * self._scatter + 2 * elapsed * elapsed)

    def reach(self, stamp: float) -> float:
        """The distance from `point` beyond which `miss` is over 1."""
        elapsed = min(abs(stamp - self.stamp), 3.0)
        gate = GATE + 3 * self._scatter + 2 * elapsed * elapsed
        return min(gate + abs(self.speed) * elapsed, MAX_REACH)

    def update(self, seen: PerceivedObject, stamp: float) -> None:
        point, elapsed = complex(seen.x, seen.y), stamp - self.stamp
        yaw = seen.yaw + math.pi * (math.cos(seen.yaw - self.yaw) < 0)
        if self._has_turned_round(seen):
            yaw, self._anchor, self._heading_is_sure = yaw + math.pi, point, False
        travel = point - self._anchor
        if abs(travel) > SURE_TRAVEL + 3 * self._scatter:
            yaw += math.pi * (math.cos(yaw - cmath.phase(travel)) < 0)
            self._anchor, self._heading_is_sure = point, True
        # At a standstill noise has either sign, and its size alone would look like motion.
        backwards = abs(seen.speed) < 1.5 and self.speed < 1.5 and seen.speed < 0
        speed = -abs(seen.speed) if backwards and self._is_still(point) else abs(seen.speed)
        predicted = self.point + cmath.rect((self.speed + speed) / 2 * elapsed, yaw)
        if elapsed < 0.35 and abs(point - predicted) < 1 + 3 * self._scatter:
            self._scatter += 0.2 * (abs(point - predicted) - self._scatter)
            point = (point + predicted) / 2
        self.seen, self.stamp, self.point, self.yaw, self.speed = seen, stamp, point, yaw, speed
        self.route = seen.route or self.route
        self._speeds.append((stamp, speed))

    def sighting(self) -> Sighting:
        speed, acceleration, error = self._fit()
        seen = self.seen.sized()
        size = seen.length, seen.width
        motion = self.point, self.yaw, speed, acceleration
        errors = self._scatter, error
        return Sighting(seen.id, self.stamp, *motion, *size, self.route, seen.kind, *errors)

    def _has_turned_round(self, seen: PerceivedObject) -> bool:
        """A vehicle that has been seen to drive one way does not; anything else can on the spot."""
        settled = self._heading_is_sure and seen.kind is Kind.VEHICLE
        against = seen.speed * math.cos(seen.yaw - self.yaw) < -STANDING - 3 * self._scatter
        self._contrary = (self._contrary + 1) * (against and not settled)
        if self._contrary < CONTRARY:
            return False
        self._contrary = 0
        return True

    def _is_still(self, point: complex) -> bool:
        return abs(point - self.point) < 0.05 + 3 * self._scatter and self._scatter > 0.02

    def _fit(self) -> tuple[float, float, float]:
        """Speed, acceleration and the speed's noise, from a line through the recent speeds."""
        recent = [(t - self.stamp, v) for t, v in self._speeds if t > self.stamp - HISTORY]
        count = len(recent)
        mean_t, mean_v = (sum(column) / count for column in zip(*recent, strict=True))
        spread = sum((t - mean_t) ** 2 for t, _ in recent)
        if count < 3 or spread < 1e-4:
            return max(self.speed, 0.0), 0.0, 0.0
        slope = sum((t - mean_t) * v for t, v in recent) / spread
        # Second differences measure noise without mistaking a change of acceleration for it.
        v = [speed for _, speed in recent]
        bends = sorted(abs(v[k] - 2 * v[k + 1] + v[k + 2]) for k in range(count - 2))
        noise = 0.6 * bends[(count - 3) // 2]
        speed = min(max(mean_v - slope * mean_t, self.speed - 2 * noise), self.speed + 2 * noise)
        certain = max(abs(slope) - noise / math.sqrt(spread), 0.0)
        return (speed if speed > noise else 0.0), math.copysign(certain, slope), noise
