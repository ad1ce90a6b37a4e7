"""Which of a bag's topics a replay reads. They are found by type, so their names do not matter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cav_coordinator.bags.bag import Bag
from cav_coordinator.bags.definitions import (
    CAV_RESPONSE,
    CAV_STATE,
    CROSSING_ORDER,
    CYCLE,
    INDICATORS,
    PERCEPTION,
    PLAN,
)
from cav_coordinator.bags.storage import Topic
from cav_coordinator.errors import InputError, unknown
from cav_coordinator.messages import objects, odometry

# An adapter's output goes before its source, and tracks before the predictions made from them.
PERCEPTION_TYPES = (PERCEPTION, *objects.TYPES)
USABLE = (CYCLE, CAV_STATE, CAV_RESPONSE, *PERCEPTION_TYPES, INDICATORS, CROSSING_ORDER)
MAX_LISTED = 60


@dataclass(frozen=True)
class Selection:
    """Either the records of cycles, or the inputs to make cycles from."""

    cycles: Topic | None = None
    inputs: tuple[Topic, ...] = ()
    plans: tuple[Topic, ...] = ()  # what the CAVs of those inputs were told


def select(
    bag: Bag, names: Sequence[str] = (), cars: Sequence[str] = (), usable: Sequence[str] = USABLE
) -> Selection:
    """Choose the topics. `names` limits them to topics or namespaces; `cars` are odometry."""
    driven = tuple(dict.fromkeys(_odometry(bag, name) for name in cars))
    if len(driven) < len(cars):
        raise InputError("--odometry names a topic twice")
    held = [topic for topic in bag.topics.values() if topic.count and topic.type in usable]
    if names:
        held = list(dict.fromkeys(topic for name in names for topic in _named(bag, held, name)))
    by_name = {_full(name) for name in names}

    def of_type(*kinds: str) -> tuple[Topic, ...]:
        found = [topic for topic in held if topic.type in kinds]
        if chosen := [topic for topic in found if _full(topic.name) in by_name]:
            return tuple(chosen)
        best = min((topic.type for topic in found), key=kinds.index, default=None)
        return _only_one(bag, [topic for topic in found if topic.type == best])

    if not driven and (cycles := _only_one(bag, of_type(CYCLE))):
        return Selection(cycles=cycles[0])
    inputs = driven + of_type(CAV_STATE) + of_type(*PERCEPTION_TYPES)
    if not inputs:
        tracks = [t.name for t in bag.topics.values() if t.count and t.type == odometry.TYPE]
        hint = f"\nTo take a car's odometry as a CAV, add --odometry {tracks[0]}" if tracks else ""
        hint *= usable is USABLE
        raise InputError(f"{bag.path}: no topic that a replay can use. {_contents(bag)}{hint}")
    beside = {_namespace(topic) for topic in of_type(CAV_STATE)}
    plans = (t for t in bag.topics.values() if t.type == PLAN and _namespace(t) in beside)
    inputs += of_type(CAV_RESPONSE) + of_type(INDICATORS) + of_type(CROSSING_ORDER)
    return Selection(inputs=inputs, plans=tuple(plans))


def node_inputs(bag: Bag, names: Sequence[str] = ()) -> dict[str, str]:
    """The topics that a live coordinator can hear, each with the name that it listens to."""
    heard = {
        CAV_STATE: "cav_states",
        CAV_RESPONSE: "cav_responses",
        PERCEPTION: "perception",
        INDICATORS: "indicators",
        CROSSING_ORDER: "crossing_order",
    }
    return {t.name: heard[t.type] for t in select(bag, names, usable=tuple(heard)).inputs}


def _named(bag: Bag, held: list[Topic], name: str) -> list[Topic]:
    found = [topic for topic in held if f"{_full(topic.name)}/".startswith(f"{_full(name)}/")]
    if not found:
        raise InputError(
            f"{bag.path}: --topic {name} names no messages that a replay can use. {_contents(bag)}"
        )
    return found


def _odometry(bag: Bag, name: str) -> Topic:
    topic = next((each for each in bag.topics.values() if _full(each.name) == _full(name)), None)
    if topic is None:
        tracks = [t.name for t in bag.topics.values() if t.count and t.type == odometry.TYPE]
        cause = str(unknown("topic", name, tracks)) if tracks else f"no topic {name}."
    elif topic.type != odometry.TYPE:
        cause = f"{topic.name} is {topic.type}, not {odometry.TYPE}."
    elif not topic.count:
        cause = f"{topic.name} has no messages."
    else:
        return topic
    raise InputError(f"{bag.path}: --odometry: {cause} {_contents(bag)}")


def _only_one(bag: Bag, topics: Sequence[Topic]) -> tuple[Topic, ...]:
    if len(topics) > 1:
        raise InputError(
            f"{bag.path}: several topics are {topics[0].type}, and may be of different junctions. "
            f"Choose with --topic:\n{_listing(topics)}"
        )
    return tuple(topics)


def _contents(bag: Bag) -> str:
    filled = [topic for topic in bag.topics.values() if topic.count]
    if not filled:
        listing = f", on these topics:\n{_listing(bag.topics.values())}" if bag.topics else "."
        return f"It holds no messages{listing}"
    empty = len(bag.topics) - len(filled)
    return f"It holds:\n{_listing(filled)}" + f"\n  and {empty} topics with no messages" * (
        empty > 0
    )


def _listing(topics: Iterable[Topic]) -> str:
    listed = sorted(topics, key=lambda t: (t.type not in (*USABLE, odometry.TYPE), t.name))
    lines = [f"  {t.name}  {t.type}  {t.count} messages" for t in listed[:MAX_LISTED]]
    return "\n".join(
        lines + [f"  and {len(listed) - MAX_LISTED} more"] * (len(listed) > MAX_LISTED)
    )


def _namespace(topic: Topic) -> str:
    return _full(topic.name).rpartition("/")[0]


def _full(name: str) -> str:
    return f"/{name.strip().strip('/')}".rstrip("/")
