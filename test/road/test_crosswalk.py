import re

import numpy as np
import pytest
import yaml
from closed_loop_cases import HOLD

from cav_coordinator import InputError, load_site
from cav_coordinator.road.crosswalk import Crosswalk
from cav_coordinator.road.junction import waiting_point
from cav_coordinator.simulation.junction_file import save_junction
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

WEST = {"points": [[-20, -4], [-20, 4]], "width": 4}
PATHS = {"main": {"points": [[-100, 0], [100, 0]]}, "side": {"points": [[0, -100], [0, 100]]}}


def site(**junction):
    return scenario_from_mapping({"junction": junction}, name="site", site=True)


def test_a_crosswalk_is_a_strip_from_kerb_to_kerb():
    crosswalk = Crosswalk(np.array(WEST["points"]), 4)
    assert crosswalk.outline.bounds == (-22, -4, -18, 4)
    assert {crosswalk} == {Crosswalk(**WEST)}


@pytest.mark.parametrize("roads", [{"four_way": {}}, {"paths": PATHS}])
def test_crosswalks_are_read_and_saved(roads, tmp_path):
    south = {"points": [[-4, -20], [4, -20]]}
    read = site(**roads, crosswalks=[WEST, south, WEST])
    assert read.junction.crosswalks == (Crosswalk(**WEST), Crosswalk(south["points"], 3))
    save_junction(read, tmp_path / "saved.yaml")
    assert load_site(tmp_path / "saved.yaml").junction.crosswalks == read.junction.crosswalks
    assert site(**roads).junction.crosswalks == ()


@pytest.mark.parametrize(
    ("crosswalks", "message"),
    [
        ("{points: []}", "junction.crosswalks: must be a list"),
        ("[{}]", "crosswalks[0]: needs two [x, y] points, one at each kerb, not 0"),
        ("[{points: [[0, 0], [0, 4], [0, 8]]}]", "one at each kerb, not 3"),
        ("[{points: [[0, 2], [0, 2]]}]", "crosswalks[0]: must be from 1 to 100 m long, not 0"),
        ("[{points: [[0, 2], [0, .nan]]}]", "crosswalks[0].points[1]: must be a finite number"),
        ("[{points: [[0, -4], [0, 4]], width: 0}]", "[0].width: must be from 0.5 to 20 m, not 0"),
        ("[{points: [[0, -4], [0, 4]], widht: 3}]", "did you mean 'width'"),
        ("[{points: [[50, 50], [50, 58]]}]", "crosswalks[0]: crosses no route"),
        (str([WEST] * 101), "has 101 items; 100 is the most"),
    ],
    ids=range(9),
)
def test_a_bad_crosswalk_is_refused_with_its_cause(crosswalks, message):
    with pytest.raises(InputError, match=re.escape(message)):
        site(crosswalks=yaml.safe_load(crosswalks))


@pytest.mark.parametrize(
    ("x", "front"),
    [(-40, -15.1), (-20, -22.1), (-13, -15.1), (20, -15.1)],
    ids=["far back", "before the line", "past the line", "on the exit"],
)
def test_a_car_waits_behind_the_stop_line_and_clear_of_a_crosswalk(x, front):
    junction = site(crosswalks=[{"points": [[x, -4], [x, 4]]}]).junction
    route = junction.route("west_straight")
    area = junction.conflict_area(route)
    assert route.pose(waiting_point(route, 4.8, area) + 2.4)[0] == pytest.approx(front, abs=0.15)
    assert abs(route.pose(area.hold)[0] - x) > 1.5 + 2.4
    assert site().junction.conflict_area(route).hold == HOLD
