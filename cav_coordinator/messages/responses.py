"""Remembers the response that each CAV has stated, and joins it to that CAV's states."""

from collections import OrderedDict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.traffic.observations import CavState

MAX_KEPT = 4096  # CAVs; more than a plan can have profiles
FRESH = 5.0  # s for which a statement can make a CAV quicker than an ordinary one
FORGOTTEN = 60.0  # s without a statement or a state, after which an id may be another car's


class Response(NamedTuple):
    """The fields of `Limits` that a CavResponse carries, as stated: the coordinator judges them."""

    response_time: float
    max_jerk: float


@dataclass
class _Statement:
    response: Response
    made: float
    heard: float  # when its CAV last sent a statement or a state


class Responses:
    """The last statement of each CAV, in bounded memory.

    Stamps are not judged: to drop a sluggish car's statement would make it an ordinary one.
    """

    def __init__(self) -> None:
        self._statements: OrderedDict[str, _Statement] = OrderedDict()  # longest silent first

    def add(self, message: Any, now: float, planned: Collection[str] = ()) -> bool:
        """Take a CavResponse. Returns whether it pushed out another, never one of `planned`."""
        statements = self._statements
        response = Response(float(message.response_time), float(message.max_jerk))
        statements[message.id] = _Statement(response, now, now)
        statements.move_to_end(message.id)
        if len(statements) <= MAX_KEPT:
            return False
        for _ in range(MAX_KEPT):
            if (oldest := next(iter(statements))) not in planned:
                break
            statements.move_to_end(oldest)
        statements.popitem(last=False)
        return True

    def of(self, names: Iterable[str], now: float) -> dict[str, Response]:
        """The responses in force for the CAVs whose states a cycle takes. Call it each cycle."""
        statements = self._statements
        for name in [name for name, each in statements.items() if now - each.heard > FORGOTTEN]:
            del statements[name]
        found = {}
        for name in names:
            if statement := statements.get(name):
                statement.heard = now
                statements.move_to_end(name)
                found[name] = _in_force(statement, now)
        return found


def joined(states: Iterable[CavState], responses: Mapping[str, Response]) -> tuple[CavState, ...]:
    """The states, each with its CAV's response among its limits."""
    return tuple(
        replace(state, limits=replace(state.limits, **responses[state.id]._asdict()))
        if state.id in responses
        else state
        for state in states
    )


def _in_force(statement: _Statement, now: float) -> Response:
    """An old statement may be of an earlier program on that car, so only its caution stays."""
    response = statement.response
    if abs(now - statement.made) > FRESH and 0 < response.response_time < ASSUMED.response_time:
        return response._replace(response_time=ASSUMED.response_time)
    return response
