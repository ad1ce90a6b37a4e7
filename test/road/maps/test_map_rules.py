"""The rule of the road is read from a map, and a scenario's rule reaches SUMO's net."""

import pytest
from map_makers import gives_way, lanelet_t, roundabout, star

from cav_coordinator import RightOfWay, load_site
from cav_coordinator.road.maps.sumo_reader import read_sumo
from cav_coordinator.simulation.junction_file import save_junction
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.simulation.sumo.network import Control, build_net, netconvert


def site(file, **more):
    junction = {"map": str(file), "center": [0, 0], "control_radius": 45, **more}
    return scenario_from_mapping({"junction": junction}, site=True)


def crossroads(folder, kind, *options):
    """Its edges make north-south the major road, which is not what a guess gives."""
    (folder / "type.xml").write_text(f'<nodes><node id="c" type="{kind}"/></nodes>')
    plain = star(folder, (90, 270, 180, 0), "--no-turnarounds", *options)
    return netconvert(folder / "typed.net.xml", "-s", plain, "-n", folder / "type.xml", *options)


@pytest.fixture(scope="module")
def unsigned(tmp_path_factory):
    return crossroads(tmp_path_factory.mktemp("net"), "right_before_left")


def test_right_before_left_is_read_and_saved(unsigned, tmp_path):
    scenario = site(unsigned)
    junction = scenario.junction
    assert (junction.right_of_way, junction.notes) == (RightOfWay.RIGHT_BEFORE_LEFT, ())
    assert gives_way(junction, "west_straight") == {"south_left", "south_straight", "south_right"}
    assert build_net(scenario, Control.COORDINATOR, tmp_path).file == unsigned
    save_junction(scenario, tmp_path / "saved.yaml")
    again = load_site(tmp_path / "saved.yaml").junction
    assert (again.right_of_way, again.yields) == (junction.right_of_way, junction.yields)


def test_with_left_hand_traffic_the_rule_is_mirrored_as_in_sumo(tmp_path):
    file = crossroads(tmp_path, "right_before_left", "--lefthand")
    scenario = site(file)
    assert gives_way(scenario.junction, "west_straight") == {
        f"north_{turn}" for turn in ("left", "straight", "right")
    }
    lanes = {lane.id: lane for lane in read_sumo(file, None, "").lanes}
    west, north = (
        lanes[scenario.sumo_net.routes[f"{arm}_straight"].lanes[1]] for arm in ("west", "north")
    )
    assert north in west.gives_way_to


def test_priority_on_such_a_map_is_guessed_and_sumo_gets_the_same_major_road(unsigned, tmp_path):
    scenario = site(unsigned, right_of_way="priority")
    assert "it is guessed" in scenario.junction.notes[0]
    built = site(build_net(scenario, Control.PRIORITY, tmp_path).file).junction
    assert (built.right_of_way, built.notes) == (RightOfWay.PRIORITY, ())
    for junction in (scenario.junction, built):
        assert gives_way(junction, "west_straight") == set()
        assert {"west_straight", "east_straight"} <= gives_way(junction, "south_straight")


@pytest.mark.parametrize(
    ("rule", "control", "built"),
    [
        ("all_way_stop", Control.COORDINATOR, "all_way_stop"),
        ("right_before_left", Control.PRIORITY, "right_before_left"),
        ("right_before_left", Control.ALL_WAY_STOP, "all_way_stop"),
    ],
)
def test_the_net_has_the_scenarios_rule_unless_a_control_overrides_it(
    rule, control, built, tmp_path
):
    pytest.importorskip("sumo", reason="eclipse-sumo is not installed")
    scenario = scenario_from_mapping({"junction": {"right_of_way": rule}}, site=True)
    assert site(build_net(scenario, control, tmp_path).file).junction.right_of_way.value == built


def test_a_roundabout_keeps_its_priority_and_is_signalled_only_on_leaving(tmp_path):
    file = roundabout(tmp_path)
    scenario = site(file, right_of_way="right_before_left")
    junction = scenario.junction
    assert junction.yields == site(file).junction.yields
    assert sum("does not apply to a roundabout" in note for note in junction.notes) == 1
    assert build_net(scenario, Control.PRIORITY, tmp_path).file == file
    assert {route.turn for route in junction.routes.values()} == {"right"}
    far_round = junction.route("west_left")
    assert far_round.turning.begins > far_round.stop_line + 50


@pytest.mark.parametrize(
    ("arms", "rule"), [(("west", "east", "south"), "all_way_stop"), (("west",), "priority")]
)
def test_a_lanelet_all_way_stop_counts_if_it_binds_every_arm(arms, rule, tmp_path):
    made = lanelet_t()
    members = [("relation", made.ids[arm], "yield") for arm in arms]
    made.regulate("west", members, subtype="all_way_stop")
    junction = site(made.write(tmp_path / "t.osm")).junction
    assert junction.right_of_way.value == rule
    assert ("west_straight", "south_left") in junction.yields
