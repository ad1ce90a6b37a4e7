"""Finds the publishers and subscribers that are on a node's topics but cannot connect to it."""

from collections.abc import Iterable, Iterator
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSCompatibility, qos_check_compatible

from cav_coordinator.ros import topics

_WATCHED = (
    *(topics.CAV_STATES, topics.CAV_RESPONSES, topics.PERCEPTION, topics.CROSSING_ORDER),
    *(topics.INDICATORS, topics.PLAN, topics.CYCLES, topics.MARKERS),
)


def mismatches(node: Node) -> tuple[str, ...]:
    """A sentence on each peer with an incompatible type or QoS, found from the ROS graph."""
    found = []
    for topic in map(node.resolve_topic_name, _WATCHED):
        pairs = _own_pairs(
            node,
            node.get_publishers_info_by_topic(topic),
            node.get_subscriptions_info_by_topic(topic),
        )
        for publisher, subscription, peer in pairs:
            if why := _mismatch(publisher, subscription):
                name = f"{peer.node_namespace.rstrip('/')}/{peer.node_name}"
                found.append(f"{name} on {topic} ({why})")
    return tuple(sorted(set(found)))


def other_planners(node: Node) -> int:
    """How many others publish plans for this junction."""
    return max(int(node.count_publishers(node.resolve_topic_name(topics.PLAN))) - 1, 0)


def sensors(node: Node) -> int:
    """How many publish perception for this junction."""
    return int(node.count_publishers(node.resolve_topic_name(topics.PERCEPTION)))


def _own_pairs(
    node: Node, publishers: Iterable[Any], subscriptions: Iterable[Any]
) -> Iterator[tuple[Any, Any, Any]]:
    """Each publisher and subscription of which one is the node's, and the one that is not."""
    own = node.get_namespace(), node.get_name()
    for publisher in publishers:
        publishes = (publisher.node_namespace, publisher.node_name) == own
        for subscription in subscriptions:
            if publishes != ((subscription.node_namespace, subscription.node_name) == own):
                yield publisher, subscription, subscription if publishes else publisher


def _mismatch(publisher: Any, subscription: Any) -> str:
    if publisher.topic_type != subscription.topic_type:
        return f"{publisher.topic_type} is sent, {subscription.topic_type} is expected"
    verdict, reason = qos_check_compatible(publisher.qos_profile, subscription.qos_profile)
    if verdict != QoSCompatibility.ERROR:
        return ""
    return ", ".join(part.removeprefix("ERROR: ") for part in reason.split(";") if part)
