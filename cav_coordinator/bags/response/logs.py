"""Reads from a bag what each CAV reported, and which profiles it accepted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from cav_coordinator.bags.bag import Bag, Warn
from cav_coordinator.bags.definitions import CAV_STATE, CYCLE
from cav_coordinator.bags.orders import Order, Orders
from cav_coordinator.bags.selection import select
from cav_coordinator.bags.storage import Topic
from cav_coordinator.errors import InputError
from cav_coordinator.messages import reading
from cav_coordinator.messages.frames import Frames
from cav_coordinator.parameters import Parameters
from cav_coordinator.traffic.observations import CavState
from cav_coordinator.traffic.validation import state_fault

MAX_GAP = 1.0  # s between two states of one log
LIMITS = "max_acceleration", "max_braking", "max_lateral_acceleration", "max_jerk"  # a follower's


@dataclass
class Log:
    """One CAV on one route, without a break. By stamp, so a state that came twice counts once."""

    latest: CavState
    states: dict[float, CavState] = field(default_factory=dict)
    orders: dict[int, Order] = field(default_factory=dict)  # by plan id


def read_logs(
    bag: Bag, names: Sequence[str], frames: Frames, parameters: Parameters, warn: Warn
) -> dict[str, list[Log]]:
    """By id, in order of appearance. `names` limits the topics."""
    logs: dict[str, list[Log]] = defaultdict(list)
    orders, fault = Orders(), ""
    recorded: dict[str, Any] = {}
    try:
        for message in _states(bag, _topics(bag, names), orders, frames, recorded):
            if isinstance(message, str):
                fault = fault or message
            else:
                _add(logs[message.id], message, orders.acknowledged(message))
    except AttributeError as error:
        raise InputError(f"{bag.path}: a message type lacks a field: {error}") from error
    if not logs:
        raise InputError(f"{bag.path}: it holds no CAV's state that can be used{fault}")
    if fault:
        warn(f"some states are left out{fault}")
    for name in LIMITS:
        if (theirs := recorded.get(name)) not in (None, ours := getattr(parameters, name)):
            warn(f"the bag's {name} is {theirs}, and the scenario's {ours:g}; check --scenario")
    return dict(logs)


def _topics(bag: Bag, names: Sequence[str]) -> list[Topic]:
    if not any(t.count and t.type in (CYCLE, CAV_STATE) for t in bag.topics.values()):
        raise InputError(f"{bag.path}: it holds no CAV's states; record `cycles` or `cav_states`")
    selection = select(bag, names, usable=(CYCLE, CAV_STATE))
    if selection.cycles:
        return [selection.cycles]
    if not any(topic.count for topic in selection.plans):
        raise InputError(f"{bag.path}: it holds no profiles; record `cycles` or `plan` as well")
    return [*selection.inputs, *selection.plans]


def _states(
    bag: Bag, topics: list[Topic], orders: Orders, frames: Frames, settings: dict[str, Any]
) -> Iterator[CavState | str]:
    """Each state, or what is wrong with it. Plans go to `orders`, and parameters to `settings`."""

    def converted(message: Any, moved: bool) -> CavState | str:
        try:
            if not moved:
                frames.bring(message)
            state = reading.cav_state(message)
        except ValueError as error:
            return f": {error}"
        return f": {fault}" if (fault := state_fault(state, state.stamp)) else state

    for topic, _, content in orders.taken_from(bag.messages(topics)):
        if topic.type == CYCLE:
            yield from (converted(each, True) for each in content.cav_states)
            orders.add(content.plan)
            settings.update(settings or reading.cycle_settings(content))
        else:
            yield converted(content, False)


def _add(logs: list[Log], state: CavState, order: Order | None) -> None:
    last = logs[-1].latest if logs else None
    if not (last and last.route == state.route and abs(state.stamp - last.stamp) <= MAX_GAP):
        logs.append(Log(state))
    log = logs[-1]
    log.latest, log.states[state.stamp] = state, state
    if order:
        log.orders[state.plan_id] = order
