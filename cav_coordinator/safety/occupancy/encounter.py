"""Where a CAV and a human on one route are, relative to each other's paths."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Ints
from cav_coordinator.lazy import cached_property
from cav_coordinator.road.junction import round_up
from cav_coordinator.road.overlap import Body, shared_cells
from cav_coordinator.road.route import Route
from cav_coordinator.road.zones import Zone, critical_zone
from cav_coordinator.safety.occupancy.dilemma import on_its_line
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.prediction import Envelope, Human

PAST_THE_LINE = 2.0  # m beyond its give-way line, from which a moving human is seen to be going
MERGE_RUN = 10.0  # m past the conflict area over which a CAV keeps its lead on a human


@dataclass(eq=False)
class Encounter:
    """One critical zone of the two, seen from either side."""

    cav: Cav
    human: Human
    envelope: Envelope
    human_first: Zone
    cav_first: Zone
    must_yield: bool  # the human, by the priority rules
    give_way_line: float  # where the human first meets a route with priority over its own
    waiting_point: float  # where it stands until it goes
    same_lane: bool

    @cached_property
    def next_contact(self) -> float:
        """Where the CAV, from its present cell on, meets the path that the human has yet to go."""
        return self.human_first.limit(self.envelope.least, self.cav.cell)

    @cached_property
    def human_limit(self) -> float:
        """Where the human meets the path that the CAV has yet to drive."""
        cell = self.envelope.route.cell(self.envelope.least)
        return self.cav_first.limit(self.cav.position, cell)

    @cached_property
    def cells(self) -> Ints:
        """Those of the human's route at which it meets ground that the CAV has yet to cover.

        A CAV never flees from a follower, so a merge counts only a little past the junction.
        """
        leave, envelope = self.cav_first.leave, self.envelope
        area, contact = self.cav.area, self.next_contact
        end = area.through if contact < area.through else max(area.clear, contact)
        far = self.cav.route.cell(end + MERGE_RUN)
        first = envelope.route.cell(envelope.position) + 1
        return first + np.flatnonzero((leave[first:] > self.cav.cell) & (leave[first:] <= far + 1))

    @property
    def human_has_merged(self) -> bool:
        return in_lane(self.envelope.route, self.envelope.least, self.cav.route)

    @property
    def human_is_in_front(self) -> bool:
        x, y, yaw = self.cav.route.pose(self.cav.position)
        envelope, seen = self.envelope, self.human.sighting
        point = seen.point + cmath.rect(envelope.least - envelope.position, seen.yaw)
        apart = point - complex(x, y)
        return apart.real * math.cos(yaw) + apart.imag * math.sin(yaw) > 0

    @cached_property
    def waits_in_the_way(self) -> bool:
        """Whether it gives way at a place that the CAV sweeps, as a bus does in a tight turn."""
        return self.sweeps(self.waiting_point)

    def sweeps(self, position: float) -> bool:
        """Whether the human would be in the CAV's way by the time that it got there."""
        route, seen = self.envelope.route, self.human.sighting
        if self.same_lane or self.human_limit >= position or position == math.inf:
            return False
        size = round_up(seen.length, 0.6), round_up(seen.width, 0.25)
        zone = critical_zone(self.cav.body, Body(route, *size))
        cell = route.cell(self.envelope.least)
        return zone is not None and zone.limit(self.cav.position, cell) < position

    def bare_limit(self, position: float, cell: int) -> float:
        """As `Zone.limit`, for a human who keeps its present offset, and with no margin."""
        zone = critical_zone(on_its_line(self.human, self.envelope), self.cav.body)
        return zone.limit(position, cell) if zone else math.inf


def in_lane(route: Route, position: float, other: Route) -> bool:
    """Whether this place on a route lies in the other's lane."""
    return bool(shared_cells(route, other).take(route.cell(position), mode="clip"))
