"""The occupancy of one road user, laid along one CAV's route."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.compiled import kernel
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.route import CELL
from cav_coordinator.traffic.cav import Cav

POSSIBLE_GAP = 0.3  # s ahead of the soonest that a road user can possibly arrive
KEPT_GAP = 0.5  # s ahead of its expected arrival, down to which a CAV that is going goes on


class Arrivals(NamedTuple):
    """To go first, the CAV must have passed each of these edges of its route by these times."""

    edges: Ints
    possible: Floats
    expected: Floats


class Occupancy(ABC):
    """Positions are of the CAV's centre on its route. Times count from the plan's start."""

    cav: Cav
    road_user: str
    rule: Rule  # under which the CAV gives way to it
    confirmed = True
    likely = True  # False: it could come this way, but is not planned for
    same_lane = False  # the CAV follows it, or is followed by it
    stands = False  # it shows no sign of moving
    has_turn = False  # it goes before a CAV that has not committed, whatever the timing
    queued_behind: tuple[str, ...] = ()  # the uncommitted CAVs that it cannot pass

    @property
    @abstractmethod
    def is_ahead(self) -> bool:
        """It is in the CAV's path, or through it, so it goes first."""

    @property
    def leads(self) -> bool:
        """Whether, going first, it is followed like any leader, and need not have cleared."""
        return self.same_lane

    @property
    @abstractmethod
    def is_behind(self) -> bool:
        """The CAV is through its path or leads it, so the CAV goes first."""

    @property
    @abstractmethod
    def entry(self) -> float:
        """Where the CAV meets the ground that it has yet to cover. The CAV may be past that."""

    @property
    @abstractmethod
    def stop_limit(self) -> float:
        """How far the CAV can go behind it, however hard it brakes."""

    @property
    def contact_limit(self) -> float:
        """The part of `stop_limit` that is worth an emergency stop; the rest is margin."""
        return self.stop_limit

    @property
    @abstractmethod
    def arrivals(self) -> Arrivals:
        """When it reaches the ground that the CAV has yet to cover."""

    @property
    @abstractmethod
    def departures(self) -> Floats:
        """When it is expected to have left each cell of the CAV's route; -inf if never there."""

    @abstractmethod
    def yields(self, *, surely: bool) -> bool:
        """Whether it stays out of the CAV's way: `surely` to commit on, else to drive on."""

    @abstractmethod
    def braking_helps(self, times: Floats) -> bool:
        """Whether a CAV that cannot stop clear of its path does better to brake than to clear."""

    def is_going(self, *, committed: bool) -> bool:
        """Whether the CAV has set out to go first, and so keeps to that on a smaller margin."""
        return committed

    @property
    def is_let_pass(self) -> bool:
        """Whether the CAV has begun to give way to it."""
        return self.cav.waits_for == self.road_user

    @property
    def can_stop_clear(self) -> bool:
        return self.cav.hard_stop <= self.entry + CELL

    @property
    def must_be_cleared(self) -> bool:
        """Rule 5: holding would leave the CAV in its way, so it is no reason to hold."""
        return self.is_going(committed=False) and not self.can_stop_clear

    def lead(self, times: Floats, arrivals: Floats) -> float:
        """The least time by which a CAV with these `times` is gone before `arrivals`."""
        return _lead(times, self.arrivals.edges, arrivals)

    def spare(self, times: Floats, time_gap: float, *, committed: bool) -> float:
        """How much later than `times` the CAV could be and still go first; negative: too late."""
        expected = self.lead(times, self.arrivals.expected)
        if self.is_going(committed=committed):
            return expected - min(KEPT_GAP, time_gap)
        return min(expected - time_gap, self.lead(times, self.arrivals.possible) - POSSIBLE_GAP)


@kernel
def _lead(times: Floats, edges: Ints, arrivals: Floats) -> float:
    least = math.inf
    for k in range(len(edges)):
        least = min(least, arrivals[k] - times[edges[k]])
    return least
