"""Feeds a bag to the coordinator, one cycle at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from cav_coordinator.bags.bag import Bag, Message, Warn
from cav_coordinator.bags.cars import Car
from cav_coordinator.bags.check import Check
from cav_coordinator.bags.inputs import Inputs
from cav_coordinator.bags.mismatch import QUESTION, JunctionMismatch
from cav_coordinator.bags.player import Player
from cav_coordinator.bags.selection import PERCEPTION_TYPES, select
from cav_coordinator.bags.storage import Topic
from cav_coordinator.errors import InputError
from cav_coordinator.messages import reading
from cav_coordinator.messages.frames import Frames, UnknownFrameError
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.plan import Plan
from cav_coordinator.simulation.records import Run
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.traffic.observations import Mode
from cav_coordinator.vehicle.description import Vehicle


@dataclass(frozen=True)
class Options:
    """How to read a bag."""

    topics: Sequence[str] = ()
    cars: Sequence[Vehicle] = ()  # each one's id is its topic
    frames: Frames = field(default_factory=lambda: Frames.of("map"))
    recorded_parameters: bool = False
    tolerance: float | None = None  # None: no check


@dataclass(frozen=True)
class Replayed:
    """What a replay gives."""

    run: Run
    check: Check | None
    sources: tuple[str, ...]  # what was read, in words


def replay(
    bag: Bag,
    scenario: Scenario,
    options: Options,
    warn: Warn,
    watch: Callable[[float, Plan], None] = lambda *_: None,
) -> Replayed:
    """`watch` hears the share of the bag that is done, and the plan, after each cycle.

    Ctrl-C ends the replay early, and returns it as far as it got.
    """
    selection = select(bag, options.topics, [car.id for car in options.cars])
    topics = [selection.cycles] if selection.cycles else selection.inputs
    if not selection.cycles and (options.tolerance is not None or options.recorded_parameters):
        raise InputError(
            f"{bag.path}: a check and recorded parameters need the records of a `cycles` topic, "
            "which alone say what each cycle saw; these are inputs only: "
            + ", ".join(topic.name for topic in topics)
        )
    player, check, completed = Player(scenario, warn), Check(options.tolerance or 0.0), True
    sources = {topic.name: topic.name for topic in topics}
    done, total = 0, sum(topic.count for topic in topics)

    def counted() -> Iterator[Message]:
        nonlocal done
        messages = player.orders.taken_from(bag.messages([*topics, *selection.plans]))
        for done, message in enumerate(messages, 1):  # noqa: B007
            yield message

    if selection.cycles:
        plans = _repeat(counted(), player, check, options, warn)
    else:
        cars = {}
        for topic, vehicle in zip(topics, options.cars, strict=False):
            cars[topic.name], routes = _car(bag, topic, vehicle, options.frames, player, warn)
            sources[topic.name] += f" on {', then '.join(routes)}"
        player.parameters = _for_inputs(player.parameters, topics, warn)
        plans = _plan(counted(), player, Inputs(cars, options.frames, warn), warn)
    try:
        for plan in plans:
            watch(done / total, plan)
    except KeyboardInterrupt:
        completed = False
    except AttributeError as error:
        raise InputError(f"{bag.path}: a message type lacks a field: {error}") from error
    if completed and not player.cycles:
        raise InputError(f"{bag.path}: no message on {', '.join(sources)} can be read")
    checked = None if options.tolerance is None else check
    return Replayed(player.run(completed), checked, tuple(sources.values()))


def _for_inputs(parameters: Parameters, topics: Sequence[Topic], warn: Warn) -> Parameters:
    """Turn off `require_perception` if the bag has no perception, or no CAV could commit."""
    if not parameters.require_perception or any(topic.type in PERCEPTION_TYPES for topic in topics):
        return parameters
    warn("no perception is replayed, so the junction is taken to be free of others")
    return replace(parameters, require_perception=False)


def _car(
    bag: Bag, topic: Topic, vehicle: Vehicle, frames: Frames, player: Player, warn: Warn
) -> tuple[Car, list[str]]:
    route = vehicle.route and player.junction.route(vehicle.route).name
    car = Car(replace(vehicle, id=topic.name, route=route), frames)
    try:
        return car, car.survey(bag.messages([topic]), player.matcher, warn)
    except UnknownFrameError as error:
        raise InputError(f"--odometry {topic.name}: {error}; see --frame and --mounting") from error


def _plan(
    messages: Iterator[Message], player: Player, inputs: Inputs, warn: Warn
) -> Iterator[Plan]:
    heard = placed = False
    for now, observations in inputs.cycles(messages, player.parameters.period):
        plan, _ = player.step(now, observations)
        player.compare(inputs.reported)
        inputs.answer(plan)
        heard |= any(state.mode is not Mode.MANUAL for state in observations.cavs)
        placed |= bool(plan.profiles or plan.status.deferred or plan.status.disobedient)
        yield plan
    if heard and not placed:
        warn(f"no CAV was ever on its route; {QUESTION}")


def _repeat(
    messages: Iterator[Message], player: Player, check: Check, options: Options, warn: Warn
) -> Iterator[Plan]:
    """Replay recorded cycles, with the scenario's parameters and each recorded change to them."""
    given, first, last = player.parameters, None, None
    as_recorded, checking = options.recorded_parameters, options.tolerance is not None
    mismatch, alike = JunctionMismatch(player.junction, player.matcher), False
    for record in (message.content for message in messages):
        try:
            settings, cuts = reading.cycle_settings(record), reading.cycle_cuts(record)
            if settings != last:
                if first is None:
                    first = settings | {name: getattr(given, name, None) for name in cuts}
                    alike = as_recorded or _compare(given, first, warn)
                changes = {k: v for k, v in settings.items() if as_recorded or v != first.get(k)}
                if settings.get("lead_time", 0.0) > given.lead_time:  # the node raises it itself
                    changes["lead_time"] = settings["lead_time"]
                player.parameters, last = given.updated(changes), settings
            now, observations = reading.cycle_inputs(record)
            afresh = check.begin(record)
        except (ValueError, TypeError) as error:
            warn(f"the record of cycle {record.sequence} is left out: {error}")
            continue
        if afresh:
            player.restart(mid_run=record.sequence > 0, last_plan=int(record.plan.id) - 1)
        plan, failure = player.step(now, observations, record.published)
        player.compare(observations.cavs)
        player.orders.add(record.plan)
        check.judge(record, plan, failure, player.time)
        mismatch.add(record, observations)
        yield plan
    if mismatch.warning:
        warn(mismatch.warning)
    elif checking and alike and check.difference and not (check.profiles or check.rounding):
        warn(f"not even the first profile repeats; unless another release recorded it, {QUESTION}")


def _compare(given: Parameters, recorded: Mapping[str, Any], warn: Warn) -> bool:
    """Whether the given parameters equal the recorded ones. Warns if not."""
    if others := [
        f"{name} is {getattr(given, name)}, not {value}"
        for name, value in recorded.items()
        if getattr(given, name) != value and not (name == "lead_time" and value > given.lead_time)
    ]:
        warn(
            f"the scenario's parameters are not the recorded ones: {'; '.join(others)} "
            "(--recorded-parameters takes the bag's)"
        )
    return not others
