"""The occupancy of the CAVs: what those settled so far reserve, and what that leaves the next."""

import math
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.zones import Zone, critical_zone
from cav_coordinator.safety.stopping import Limit
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.scene import Scene

DRIFT = 0.3  # s by which two committed profiles of one CAV may differ at the others' expense


class Reservation(NamedTuple):
    """A CAV's use of its route, taken together with those before it that have the same body.

    Whoever keeps its gap to the last of them keeps it to all, so a CAV is held against one
    reservation a body: the pruning of Eq. (23), in the one case in which it is sound.
    """

    cav: Cav
    times: Floats  # by this cycle's trajectories
    older: Floats | None = None  # by committed profiles that may still be in force
    min_reach: float = math.inf  # the position that it reaches whatever the others do
    stop_position: float = math.inf  # the nearest that any of its profiles may stop it at
    least_stop: float = math.inf  # if its own emergency brake has fired since its last report
    likely_stop: float = math.inf  # if it fires only a cycle from now
    withdrawn: bool = False  # only an older profile, which its withdrawal may not have replaced


@dataclass
class Bounds:
    """What the reservations mean for one CAV."""

    not_before: Floats  # at each edge, by the time gaps of Eq. (27)
    older: Floats  # the part of `not_before` that no trajectory of this cycle can change
    limits: list[Limit] = field(default_factory=list)  # rule 4, behind each CAV before it
    stop_position: float = math.inf  # should it not commit
    min_reach: float = math.inf
    may_stall: str = ""  # one that crosses or merges before it, and may have to stop in its way
    awaits: list[str] = field(default_factory=list)  # those before it that may yet hold
    before: list[tuple[Cav, Zone]] = field(default_factory=list)
    going: dict[str, Floats] = field(default_factory=dict)  # the times of all that may be crossing

    @property
    def leader(self) -> str:
        """The CAV that it would come upon first."""
        return min(self.limits).road_user if self.limits else ""


class Reservations:
    """The reservations of one walk through the crossing order."""

    def __init__(self, scene: Scene, parameters: Parameters) -> None:
        self.settled: set[str] = set()
        self._parameters = parameters
        self._going: dict[str, Floats] = {}
        self._reservations: dict[tuple[Body, bool], Reservation] = {}
        for cav in scene.leaving:
            times = np.zeros(len(cav.route.edges))
            times[: len(cav.passed)] = cav.passed
            self._merge(Reservation(cav, times))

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
        nearest = min([bounds.min_reach, *(limit.position for limit in outside)])
        min_reach = max(nearest - self._parameters.standstill_distance, cav.least_stop)
        stop_position = min(stop_position, outstanding.stop_position)
        stops = cav.least_stop, cav.likely_stop
        self._merge(Reservation(cav, times, older, min_reach, stop_position, *stops))

    def add_withdrawn(self, cav: Cav) -> None:
        """Keep a withdrawn commitment's slot free until the CAV confirms the withdrawal."""
        times = cav.free_times if cav.outstanding.times is None else cav.outstanding.times
        if cav.trusted:
            self._going[cav.id] = times
            self._merge(Reservation(cav, times, times, withdrawn=True))

    def bounds(self, cav: Cav) -> Bounds:
        cell, gap = cav.cell, self._parameters.time_gap
        not_before = np.full(len(cav.route.edges), -math.inf)
        bounds, ahead = Bounds(not_before, not_before.copy(), going=self._going), []
        for (body, withdrawn), each in self._reservations.items():
            zone = critical_zone(body, cav.body)
            if zone is None or cell > zone.end or (withdrawn and each.cav.entry == cav.entry):
                continue
            if each.older is not None:
                zone.delay(bounds.older, each.older)
            if not (withdrawn or each.times[zone.last] < -gap):
                self._follow(cav, each, zone, bounds)
                ahead.append((each, zone))
        bounds.older += gap
        bounds.not_before = np.maximum(not_before + gap, bounds.older)
        bounds.limits = stopping_limits(ahead, cell)
        return bounds

    def _follow(self, cav: Cav, each: Reservation, zone: Zone, bounds: Bounds) -> None:
        first, cell = each.cav, cav.cell
        zone.delay(bounds.not_before, each.times)
        bounds.before.append((first, zone))
        min_reach, held = zone.limit(each.min_reach, cell), zone.limit(each.stop_position, cell)
        bounds.min_reach = min(bounds.min_reach, min_reach)
        if held < math.inf:
            bounds.awaits.append(first.id)
        if first.entry == cav.entry:
            stop = held - self._parameters.standstill_distance
        else:
            stop = zone.limit(first.position, cell)
            bounds.may_stall = first.id if min_reach < cav.area.through else bounds.may_stall
        bounds.stop_position = min(bounds.stop_position, stop)

    def _merge(self, new: Reservation) -> None:
        key = new.cav.body, new.withdrawn
        old = self._reservations.get(key)
        if old is not None:
            olders = [older for older in (old.older, new.older) if older is not None]
            new = Reservation(
                new.cav,
                np.maximum(old.times, new.times),
                reduce(np.maximum, olders) if olders else None,
                min(old.min_reach, new.min_reach),
                min(old.stop_position, new.stop_position),
                min(old.least_stop, new.least_stop),
                min(old.likely_stop, new.likely_stop),
                new.withdrawn,
            )
        self._reservations[key] = new


def stopping_limits(ahead: list[tuple[Reservation, Zone]], cell: int) -> list[Limit]:
    """Rule 4 behind CAVs, along or across the path, whose own emergency brakes may fire.

    Room that is short only because a report is old is regained within the braking limit. The
    nearest limit of each kind implies the rest.
    """
    least = [(zone.limit(first.least_stop, cell), first.cav.id) for first, zone in ahead]
    if not least or min(least)[0] == math.inf:
        return []
    likely = min((zone.limit(first.likely_stop, cell), first.cav.id) for first, zone in ahead)
    return [
        Limit(position, Rule.STOPPING_DISTANCE, name, urgent)
        for (position, name), urgent in ((min(least), False), (likely, True))
    ]
