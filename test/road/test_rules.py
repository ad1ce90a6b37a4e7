"""Who gives way under each rule of the road, and which way a route turns."""

from itertools import permutations

import pytest

from cav_coordinator import InputError, RightOfWay, load_site
from cav_coordinator.cli.main import main
from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.rules import under
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

CROSS = {"east": {"points": [[-60, 0], [60, 0]]}, "north": {"points": [[0, -60], [0, 60]]}}


def junction_of(**junction):
    return scenario_from_mapping({"junction": junction}, site=True).junction


def above(junction, name):
    return {other for own, other in junction.yields if own == name}


def test_right_before_left_yields_to_the_right_and_a_left_turn_to_oncoming_traffic():
    junction = under(four_way(), RightOfWay.RIGHT_BEFORE_LEFT)
    for arm, right, facing in (("west", "south", "east"), ("north", "west", "south")):
        from_the_right = {f"{right}_{turn}" for turn in ("left", "straight", "right")}
        oncoming = {f"{facing}_straight", f"{facing}_right"}
        assert above(junction, f"{arm}_straight") == from_the_right
        assert above(junction, f"{arm}_left") == from_the_right | oncoming


def test_left_hand_traffic_mirrors_it():
    paths = {
        name: {
            "points": [[x, -y] for x, y in zip(r.x[::8].tolist(), r.y[::8].tolist(), strict=True)]
        }
        for name, r in four_way(control_radius=40).routes.items()
    }
    mirrored = junction_of(paths=paths, right_of_way="right_before_left")
    usual = under(four_way(), RightOfWay.RIGHT_BEFORE_LEFT)
    assert usual.yields <= mirrored.yields
    assert not {(b, a) for a, b in usual.yields} & mirrored.yields
    assert mirrored.route("west_left").turn == "right"


def test_an_all_way_stop_binds_all_entries_both_ways_and_leaves_other_scenarios_alone():
    junction = junction_of(right_of_way="ALL_WAY_STOP")
    pairs = permutations(junction.routes, 2)
    assert junction.yields == {(a, b) for a, b in pairs if a.split("_")[0] != b.split("_")[0]}
    plain = junction_of(four_way={})
    assert (plain.right_of_way, plain.yields) == (RightOfWay.PRIORITY, four_way().yields)


def test_on_paths_the_rule_outranks_their_order():
    assert junction_of(paths=CROSS).yields == {("north", "east")}
    assert junction_of(paths=CROSS, right_of_way="right_before_left").yields == {("east", "north")}


def test_an_unknown_rule_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"junction\.right_of_way: .*did you mean 'all_way_stop'"):
        junction_of(right_of_way="allway_stop")


@pytest.mark.parametrize("rule", RightOfWay)
def test_the_rule_is_shown_and_saved(rule, tmp_path, capsys):
    site, saved = tmp_path / "site.yaml", tmp_path / "saved.yaml"
    site.write_text(f"junction: {{paths: {CROSS}, right_of_way: {rule.value}}}")
    assert main(["junction", str(site), "--save", str(saved)]) == 0
    assert f"right_of_way: {rule.value}" in capsys.readouterr().out
    again = load_site(saved).junction
    assert (again.right_of_way, again.yields) == (rule, load_site(site).junction.yields)


def test_a_route_turns_as_it_is_named_and_inside_the_junction():
    for name, route in four_way().routes.items():
        assert route.turn == name.split("_")[1]
        if route.turn != "straight":
            expected = route.stop_line, route.length - route.stop_line
            assert route.turning[1:3] == pytest.approx(expected, abs=0.5)


def test_a_bend_of_the_road_before_the_line_is_no_turn():
    points = [[-60, -40], [-60, 0], [60, 0]]
    paths = {"a": {"points": points, "stop_line": 90}, "b": {"points": points}}
    assert [route.turn for route in junction_of(paths=paths).routes.values()] == [
        "straight",
        "right",
    ]
