"""The occupancy of the CAVs: what those settled so far reserve, and what that leaves the next."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats, Ints, Matrix, Table
from cav_coordinator.compiled import kernel
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.zone_tables import END, LAST, LEAVE, Stack, delay, limit
from cav_coordinator.road.zones import Zone
from cav_coordinator.safety.situation import Situation
from cav_coordinator.safety.stopping import Limit
from cav_coordinator.traffic.cav import Cav

DRIFT = 0.3  # s by which two committed profiles of one CAV may differ at the others' expense
NOBODY = -1
_NO_STOPS = (math.inf,) * 4


class Reservation(NamedTuple):
    """A CAV's use of its route, taken together with those before it that have the same body.

    Whoever keeps its gap to the last of them keeps it to all, so a CAV is held against one
    reservation a body: the pruning of Eq. (23), in the one case in which it is sound.
    """

    body: int
    withdrawn: bool  # only an older profile, which its withdrawal may not have replaced
    entry: int
    position: float
    min_reach: float  # the position that it reaches whatever the others do
    stop_position: float  # the nearest that any of its profiles may stop it at
    least_stop: float  # if its own emergency brake has fired since its last report
    likely_stop: float  # if it fires only a cycle from now


RESERVATION = np.dtype(list(Reservation.__annotations__.items()), align=True)
Reserved = Annotated[Table, RESERVATION]
Times = Annotated[Floats, 3]
"""For each reservation two rows of times: by this cycle's trajectories, and by older profiles."""


class Bounds(NamedTuple):
    """What the reservations mean for one CAV."""

    not_before: Floats  # at each edge, by the time gaps of Eq. (27)
    older: Floats  # the part of `not_before` that no trajectory of this cycle can change
    limits: list[Limit]  # rule 4, behind each CAV before it
    stop_position: float  # should it not commit
    min_reach: float
    may_stall: str  # one that crosses or merges before it, and may have to stop in its way
    awaits: list[str]  # those before it that may yet hold
    before: list[tuple[Cav, Zone]]
    rows: Ints  # of the reservations of those
    going: dict[str, Floats]  # the times of all that may be crossing

    @property
    def leader(self) -> str:
        """The CAV that it would come upon first."""
        return min(self.limits).road_user if self.limits else ""


class Reservations:
    """The reservations of one walk through the crossing order."""

    def __init__(self, situation: Situation) -> None:
        self.settled: set[str] = set()
        self._parameters, self._zones = situation.parameters, situation.zones
        self._going: dict[str, Floats] = {}
        self._rows: dict[tuple[int, bool], int] = {}
        self._bodies: set[int] = set()
        self._held: list[tuple[Cav, Reservation]] = []  # by row, with the last CAV of each
        most = 2 * len(self._zones.numbers)
        self._table: Reserved = np.empty(most, RESERVATION)
        self._times: Times = np.empty((most, 2, self._zones.most_edges))
        for cav in situation.scene.leaving:
            times = np.zeros(len(cav.route.edges))
            times[: len(cav.passed)] = cav.passed
            self._reserve(cav, times, None, _NO_STOPS)

    def add(
        self, cav: Cav, times: Floats, bounds: Bounds, outside: list[Limit], stop_position: float
    ) -> None:
        """Settle a CAV. `outside` are its limits behind all but the CAVs in `bounds`."""
        self.settled.add(cav.id)
        if not cav.trusted:  # the others meet it as a human
            return
        outstanding = cav.outstanding
        committed = stop_position == math.inf
        if committed:
            self._going[cav.id] = times
        older = outstanding.times - DRIFT if committed and outstanding.times is not None else None
        nearest = min(bounds.min_reach, min(outside).position) if outside else bounds.min_reach
        min_reach = max(nearest - self._parameters.standstill_distance, cav.least_stop)
        stop_position = min(stop_position, outstanding.stop_position)
        self._reserve(
            cav, times, older, (min_reach, stop_position, cav.least_stop, cav.likely_stop)
        )

    def add_withdrawn(self, cav: Cav) -> None:
        """Keep a withdrawn commitment's slot free until the CAV confirms the withdrawal."""
        times = cav.free_times if cav.outstanding.times is None else cav.outstanding.times
        if cav.trusted:
            self._going[cav.id] = times
            self._reserve(cav, times, times, _NO_STOPS, withdrawn=True)

    def bounds(self, cav: Cav) -> Bounds:
        held, parameters = self._held, self._parameters
        zones, stack, _ = self._zones.ahead_of(cav.body, self._bodies)
        table = self._table[: len(held)]
        times, rows = _time_gaps(
            table, self._times, stack, cav.cell, cav.entry, parameters.time_gap
        )
        if not rows.size:
            return Bounds(times[0], times[1], [], math.inf, math.inf, "", [], [], rows, self._going)
        place = cav.cell, cav.entry, cav.area.through, parameters.standstill_distance
        stop, min_reach, stalls, awaits = _stops(table, rows, stack, *place)
        least, first, likely, second = _nearest_stops(table, rows, stack, cav.cell)
        return Bounds(
            not_before=times[0],
            older=times[1],
            limits=stopping_limits((least, held[first][0].id), (likely, held[second][0].id)),
            stop_position=stop,
            min_reach=min_reach,
            may_stall="" if stalls == NOBODY else held[stalls][0].id,
            awaits=[held[row][0].id for row in awaits],
            before=[(held[row][0], zones[held[row][1].body]) for row in rows.tolist()],
            rows=rows,
            going=self._going,
        )

    def _reserve(
        self,
        cav: Cav,
        times: Floats,
        older: Floats | None,
        stops: tuple[float, ...],
        *,
        withdrawn: bool = False,
    ) -> None:
        body = self._zones.numbers[cav.body]
        row = self._rows.setdefault((body, withdrawn), len(self._held))
        new = row == len(self._held)
        if not new:
            stops = tuple(map(min, stops, self._held[row][1][-len(stops) :]))
        self._table[row] = reservation = Reservation(
            body, withdrawn, cav.entry, cav.position, *stops
        )
        self._held[row : row + 1] = [(cav, reservation)]
        self._bodies.add(body)
        _merge(self._times[row], times, times[:0] if older is None else older, new)


def stopping_limits(least: tuple[float, str], likely: tuple[float, str]) -> list[Limit]:
    """Rule 4 behind CAVs, along or across the path, whose own emergency brakes may fire.

    Room that is short only because a report is old is regained within the braking limit.
    """
    if least[0] == math.inf:
        return []
    return [
        Limit(least[0], Rule.STOPPING_DISTANCE, least[1], urgent=False),
        Limit(likely[0], Rule.STOPPING_DISTANCE, likely[1]),
    ]


@kernel
def _merge(reserved: Matrix, times: Floats, older: Floats, new: bool) -> None:
    for k in range(len(times)):
        reserved[0, k] = times[k] if new else max(reserved[0, k], times[k])
        if new:
            reserved[1, k] = -math.inf
    for k in range(len(older)):
        reserved[1, k] = max(reserved[1, k], older[k])


@kernel
def _time_gaps(
    table: Reserved, times: Times, stack: Stack, cell: int, entry: int, gap: float
) -> tuple[Matrix, Ints]:
    """A CAV's `not_before` and `older`, and the rows of the reservations that are still ahead."""
    bounds = np.full((2, stack.shape[1] - LEAVE), -math.inf)
    rows, count = np.empty(len(table), np.intp), 0
    for row in range(len(table)):
        body, withdrawn = table[row]["body"], table[row]["withdrawn"]
        last = stack[body, LAST]
        if not last or cell > stack[body, END] or (withdrawn and table[row]["entry"] == entry):
            continue
        if times[row, 1, last] > -math.inf:
            delay(stack, body, bounds[1], times[row, 1], gap)
        if not (withdrawn or times[row, 0, last] < -gap):
            delay(stack, body, bounds[0], times[row, 0], gap)
            rows[count], count = row, count + 1
    for k in range(bounds.shape[1]):
        bounds[0, k] = max(bounds[0, k], bounds[1, k])
    return bounds, rows[:count]


@kernel
def _stops(
    table: Reserved, rows: Ints, stack: Stack, cell: int, entry: int, through: float, room: float
) -> tuple[float, float, int, list[int]]:
    """A CAV's `stop_position` and `min_reach`, and the rows of its `may_stall` and `awaits`."""
    stop = min_reach = math.inf
    stalls, awaits = NOBODY, []
    for row in rows:
        first = table[row]
        reach = limit(stack, first["body"], first["min_reach"], cell)
        held = limit(stack, first["body"], first["stop_position"], cell)
        min_reach = min(min_reach, reach)
        if held < math.inf:
            awaits.append(row)
        if first["entry"] == entry:
            stop = min(stop, held - room)
        else:
            stop = min(stop, limit(stack, first["body"], first["position"], cell))
            stalls = row if reach < through else stalls
    return stop, min_reach, stalls, awaits


@kernel
def _nearest_stops(
    table: Reserved, rows: Ints, stack: Stack, cell: int
) -> tuple[float, int, float, int]:
    """The nearest limit behind a `least_stop` and behind a `likely_stop`, each with its row."""
    least = likely = math.inf
    least_row = likely_row = rows[0]
    for row in rows:
        first = table[row]
        position = limit(stack, first["body"], first["least_stop"], cell)
        if position < least:
            least, least_row = position, row
        position = limit(stack, first["body"], first["likely_stop"], cell)
        if position < likely:
            likely, likely_row = position, row
    return least, least_row, likely, likely_row
