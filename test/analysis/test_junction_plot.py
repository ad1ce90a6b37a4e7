import numpy as np

from cav_coordinator.analysis.junction_layers import meetings
from cav_coordinator.analysis.junction_plot import plot_junction
from cav_coordinator.analysis.survey import hold_lines
from cav_coordinator.road.centre_line import route_from_points
from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.junction import Junction

MAIN = route_from_points("main", [(-50, 3), (50, 3)], 14)


def test_a_conflict_is_marked_where_the_routes_cross():
    side = route_from_points("side", [(7, -50), (7, 50)], 14)
    (meeting,) = meetings(Junction([MAIN, side], [("main", "side")]))
    assert np.allclose((meeting.x, meeting.y), (7, 3), atol=0.5)
    assert (meeting.first, round(meeting.yaw, 2)) == (side, 1.57)


def test_an_entry_has_one_hold_line_square_across_its_lane():
    lines = hold_lines(four_way())
    assert [sorted(np.ptp(line, axis=0).round(6)) for line in lines] == [[0, 4]] * 4


def test_a_junction_without_conflicts_is_drawn(tmp_path):
    plot_junction(Junction([MAIN]), "alone", tmp_path / "alone.PNG")
    assert (tmp_path / "alone.PNG").read_bytes().startswith(b"\x89PNG")
