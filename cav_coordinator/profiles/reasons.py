"""Why a CAV holds or brakes: a safety rule, and the road user that it concerns."""

from dataclasses import dataclass
from enum import Enum, IntEnum


class Rule(IntEnum):
    """The safety rules, numbered as in docs/safety.md."""

    CHECKED = 1
    FALLBACK = 2
    COMMITMENT = 3
    STOPPING_DISTANCE = 4
    HUMANS = 5
    LOCAL_TROUBLE = 6
    UNSEEN = 7
    NO_DEADLOCK = 8
    WALKERS_AND_CYCLISTS = 9
    OWN_SENSORS = 10


class Action(str, Enum):
    """What a `Reason` explains."""

    HOLD = "hold"  # the CAV's profile brings it to a stop, or keeps it there
    HARD_BRAKE = "hard_brake"  # past its braking limit
    OVERRULED = "overruled"  # the monitor replaced the planner's profile
    # Only in a run's records, never in a `Status`
    INTERVENTION = "intervention"  # it braked for what its own sensors saw, against its profile
    OWN_BRAKE = "own_brake"  # its own emergency brake fired
    LOCK = "lock"  # it waited in one of `Status.locks`


@dataclass(frozen=True)
class Reason:
    """One CAV's hold or hard brake in one cycle."""

    vehicle: str
    action: Action
    rule: Rule
    road_user: str  # an id of perception's or a CAV's; empty if the cause is no road user
    detail: str  # a few plain words, from a fixed set; they follow on from `road_user`, if any
