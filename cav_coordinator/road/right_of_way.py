"""The rules of the road that a junction can be under."""

from enum import Enum


class RightOfWay(Enum):
    """Who goes first among humans."""

    PRIORITY = "priority"
    ALL_WAY_STOP = "all_way_stop"
    RIGHT_BEFORE_LEFT = "right_before_left"
