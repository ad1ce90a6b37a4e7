"""What a cycle returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cav_coordinator.arrays import Floats
from cav_coordinator.profiles.reasons import Reason
from cav_coordinator.profiles.trajectory import Trajectory

NO_LIFE = 0.01  # s; a profile that expires within this is meant to be driven on sight
RENEWAL = 3.0  # s after which such a profile has run out too, if no other has replaced it


@dataclass(frozen=True)
class Profile:
    """One CAV's orders: track `trajectory`, whose time 0 is `start`, until `expires`.

    The fallback from then on is the same trajectory, at a safe distance from the vehicle ahead: up
    to a stop at `stop_position` or, once committed, through the junction.
    """

    vehicle: str
    route: str
    plan_id: int
    start: float
    expires: float
    trajectory: Trajectory
    commitment: int  # rank among committed CAVs, lowest first; zero: not committed
    stop_position: float  # m along the route; infinite once committed

    def on_sight(self, now: float) -> bool:
        """Whether its fallback is, at `now`, what was ordered and no sign of a lost plan."""
        return 0 < self.expires - self.start < NO_LIFE and now - self.start < RENEWAL


@dataclass(frozen=True, eq=False)
class Forecast:
    """A human's expected envelope on one route still open to it. Times count from the start."""

    vehicle: str
    route: str
    position: Floats
    earliest: Floats
    latest: Floats
    min_offset: Floats
    max_offset: Floats


@dataclass(frozen=True)
class CriticalZone:
    """Where the time gap between two vehicles is tightest; positions are on their own routes."""

    first: str
    first_route: str
    leave: float
    second: str
    second_route: str
    enter: float
    time_gap: float


@dataclass(frozen=True)
class Status:
    """How a cycle went."""

    cavs: int = 0
    humans: int = 0
    obstacles: int = 0
    solve_ms: float = 0.0  # measured for the record; nothing is decided by it
    stage_ms: Mapping[str, float] = field(default_factory=dict, compare=False)  # likewise
    solver_failed: bool = False  # closed-form profiles stood in
    slack: float = 0.0  # s; the most by which a profile falls short of a time gap
    repaired: tuple[str, ...] = ()  # their optimised profile failed the check and was replaced
    braking_hard: tuple[str, ...] = ()  # past their braking limit, to avoid a crash
    unsafe: tuple[str, ...] = ()  # no profile passed the check; they brake as hard as they can
    silent: tuple[str, ...] = ()  # CAVs not heard from
    disobedient: tuple[str, ...] = ()  # CAVs that the others treat as humans
    unrouted: tuple[str, ...] = ()  # CAVs with no known route, or off it
    deferred: tuple[str, ...] = ()  # past `max_vehicles`; they wait their turn
    out_of_order: tuple[str, ...] = ()  # not in the place that the outside order gives them
    reasons: tuple[Reason, ...] = ()  # for each hold and each hard brake
    locks: tuple[tuple[str, ...], ...] = ()  # rings of road users; each waits for the next
    perception_silent: bool = False
    dropped: Mapping[str, int] = field(default_factory=dict)  # this cycle's bad inputs, by cause
    # By id, why a CAV's stated response was refused; it is planned as the most sluggish car.
    bad_responses: Mapping[str, str] = field(default_factory=dict)
    mended: int = 0  # this cycle's perceived objects that were kept despite a bad field

    @property
    def label(self) -> str:
        """The worst that happened, in a word."""
        if self.unsafe:
            return "unsafe"
        if self.braking_hard:
            return "emergency"
        if self.locks:
            return "locked"
        if self.solver_failed:
            return "solver_failed"
        return "ok" if self.cavs else "idle"


@dataclass(frozen=True)
class Plan:
    """The profiles of one cycle, and what they rest on."""

    id: int  # grows from cycle to cycle, across restarts too
    stamp: float  # the cycle's `now`
    start: float  # of every profile; the plan is stale once this has passed
    profiles: tuple[Profile, ...] = ()
    order: tuple[str, ...] = ()  # the CAVs' crossing order
    forecasts: tuple[Forecast, ...] = ()
    zones: tuple[CriticalZone, ...] = ()
    status: Status = Status()
