"""A real coordinator node joins the indicators to the objects of their scan."""

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from cav_coordinator import Indicator, PerceivedObject, Perception, cycle_inputs
from cav_coordinator.ros import writing


def test_indicators_are_optional_and_kept_in_the_record(bench):
    bench = bench()

    def scan():
        cars = (
            PerceivedObject(side.name, -40.0 + 8 * side, -2.0, 0.0, 0.0, indicator=side)
            for side in Indicator
        )
        return Perception(bench.time, tuple(cars))

    def heard(cycle):
        return [each.indicator for each in cycle_inputs(cycle)[1].perception[0].objects]

    assert heard(bench.cycle(writing.perception(scan(), "map"))) == [Indicator.UNKNOWN] * 4
    cycle = bench.cycle(writing.indicators(scan()), writing.perception(scan(), "map"))
    assert heard(cycle) == list(Indicator)
    assert bench.status("inputs")[2]["dropped"] == "0"
