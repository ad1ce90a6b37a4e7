"""The rule of the road that a map gives a junction."""

from collections.abc import Collection, Sequence

from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.maps.movements import Movement
from cav_coordinator.road.right_of_way import RightOfWay


def own_rule(routes: Sequence[Movement], met: Collection[Lane]) -> RightOfWay | None:
    """`met` are the lanes that cross or merge. None: no one rule holds for all of them.

    Right before left follows from where the routes come from, which is true of one node only.
    """
    ways = [each.way for each in routes if any(lane in met for lane in each.way)]
    rules = [{lane.rule for lane in way} for way in ways]
    if all(each == {RightOfWay.PRIORITY} for each in rules):
        return RightOfWay.PRIORITY
    if all(RightOfWay.ALL_WAY_STOP in each for each in rules):
        return RightOfWay.ALL_WAY_STOP
    nodes = {(lane.node, lane.rule) for way in ways for lane in way if lane.node and lane in met}
    if {rule for _, rule in nodes} <= {RightOfWay.PRIORITY} and nodes:
        return RightOfWay.PRIORITY
    if [rule for _, rule in nodes] == [RightOfWay.RIGHT_BEFORE_LEFT]:
        return RightOfWay.RIGHT_BEFORE_LEFT
    return None
