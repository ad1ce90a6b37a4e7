"""One road user's rows of a trace, and where it would have been had it driven otherwise."""

from functools import cached_property

import numpy as np

from cav_coordinator.arrays import Bools, Floats
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.off_tracking import steered
from cav_coordinator.road.overlap import Boxes, boxes_overlap
from cav_coordinator.simulation.records import Trace

SAMPLE = 0.1  # s
ONWARD = 150.0  # m by which a path is known past the trace's end
STRIDE = 0.5  # m between two footprints along a path
STANDING = 0.1  # m/s

Numbers = float | Floats


class History:
    """What one road user did. Its path is where it went, and then the rest of its route."""

    def __init__(self, rows: Trace, junction: Junction) -> None:
        self.rows, self.id, self.time = rows, str(rows.id[0]), rows.time
        self.route = junction.find(rows.route[-1])
        self.length, self.width = float(rows.length[-1]), float(rows.width[-1])
        self.speed = np.abs(rows.speed)
        self.driven = np.append(0.0, np.hypot(np.diff(rows.x), np.diff(rows.y)).cumsum())

    def speed_at(self, time: Numbers) -> Floats:
        return np.asarray(np.interp(time, self.time, self.speed))

    def driven_at(self, time: Numbers) -> Floats:
        return np.asarray(np.interp(time, self.time, self.driven))

    def position_at(self, time: Numbers) -> Floats:
        return np.asarray(np.interp(time, self.time, self.rows.position))

    def present(self, time: Floats) -> Bools:
        first, last = float(self.time[0]), float(self.time[-1])
        return (time > first - SAMPLE / 2) & (time < last + SAMPLE / 2)

    def at(self, time: Numbers) -> Boxes:
        """Its true footprints."""
        rows = self.rows
        x, y, yaw = (np.interp(time, self.time, c) for c in (rows.x, rows.y, np.unwrap(rows.yaw)))
        return self.boxes(x, y, yaw)

    def along(self, driven: Numbers) -> Boxes:
        """Its footprints once it has driven this far along its path."""
        distances, *pose = self._path
        return self.boxes(*(np.interp(driven, distances, column) for column in pose))

    def boxes(self, x: Numbers, y: Numbers, yaw: Numbers) -> Boxes:
        return Boxes(*map(np.asarray, (x, y, yaw, self.length / 2, self.width / 2)))

    def touches(self, boxes: Boxes, time: Floats) -> Bools:
        """Whether it was on each of these footprints at each of these times."""
        return boxes_overlap(self.at(time), boxes) & self.present(time)

    def gap_to(self, other: "History", time: Floats, reach: float) -> Floats:
        """How far it could drive to where the other is at each time; infinite past `reach`."""
        ahead = np.arange(0.0, reach, STRIDE)[:, None]
        blocked = other.touches(self.along(self.driven_at(time) + ahead), time)
        return np.asarray(np.where(blocked, ahead, np.inf).min(axis=0))

    def changing_speed(self, start: float, time: Floats, rate: float, final: float) -> Floats:
        """How far it has driven by `time` if from `start` it changes to the speed `final`."""
        speed, since = float(self.speed_at(start)), np.maximum(time - start, 0.0)
        change = np.minimum(since, abs(final - speed) / rate)
        gained = np.sign(final - speed) * rate * change * (since - change / 2)
        return np.asarray(self.driven_at(np.minimum(time, start)) + speed * since + gained)

    @cached_property
    def _path(self) -> tuple[Floats, Floats, Floats, Floats]:
        rows, further = self.rows, np.arange(0.0, ONWARD, STRIDE)
        yaw = np.unwrap(rows.yaw)
        if self.route is not None and np.isfinite(rows.position[-1]):
            x, y, turn = steered(self.route, self.length).pose(rows.position[-1] + further)
        else:
            x, y, turn = further * np.cos(yaw[-1]), further * np.sin(yaw[-1]), 0 * further
        driven, x, y, yaw = (
            np.append(past, past[-1] + onward[1:] - onward[0])
            for past, onward in ((self.driven, further), (rows.x, x), (rows.y, y), (yaw, turn))
        )
        return driven, x, y, yaw


def instants(start: float, end: float) -> Floats:
    """The samples from `start` to `end`, both included."""
    return start + SAMPLE * np.arange(max(round((end - start) / SAMPLE), 0) + 1, dtype=np.float64)


def since_when(time: Floats, holds: Bools) -> float:
    """When the last stretch in which something holds began; the last time if it never held."""
    beginnings = onsets(time, holds)
    return beginnings[-1] if beginnings else float(time[-1])


def onsets(time: Floats, holds: Bools) -> list[float]:
    """When each stretch in which something holds began."""
    return [float(each) for each in time[holds & ~np.append(False, holds[:-1])]]
