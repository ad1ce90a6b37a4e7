"""What cars have stated of their response shapes a replay as it shaped the recording."""

from types import SimpleNamespace

import pytest
from bag_making import record, write_bag

from cav_coordinator import check_bag, cycle_inputs
from cav_coordinator.bags.bag import open_bag
from cav_coordinator.bags.replay import Options, replay
from cav_coordinator.simulation.scenario_file import load_scenario

SLUGGISH = """
junction: {four_way: {control_radius: 45}}
vehicles: [{id: a, kind: cav, route: west_straight, speed: 12, limits: {response_time: 1.8}}]
"""


@pytest.fixture(scope="module")
def sluggish(tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "sluggish.yaml"
    path.write_text(SLUGGISH)
    scenario = load_scenario(path)
    return SimpleNamespace(path=path, scenario=scenario, rows=record(scenario, until=3)[0])


def orders(sluggish, path, *topics):
    rows, plans = [row for row in sluggish.rows if row[0].removeprefix("/gate/") in topics], []
    with open_bag(write_bag(path, rows), print) as bag:
        replay(bag, sluggish.scenario, Options(), print, lambda _, plan: plans.append(plan))
    return [(p.expires, p.trajectory.state(1.0)) for plan in plans for p in plan.profiles]


def test_the_records_alone_hold_the_response_and_pass_the_check(sluggish, tmp_path):
    path = write_bag(tmp_path / "bag", [row for row in sluggish.rows if row[0] == "/gate/cycles"])
    with open_bag(path, print) as bag:
        records = [message.content for message in bag.messages(list(bag.topics.values()))]
    assert {s.limits.response_time for each in records for s in cycle_inputs(each)[1].cavs} == {1.8}
    check_bag(path, sluggish.path)


def test_a_replay_of_the_inputs_plans_with_the_response(sluggish, tmp_path):
    told = orders(sluggish, tmp_path / "told", "cav_states", "perception", "cav_responses")
    untold = orders(sluggish, tmp_path / "untold", "cav_states", "perception")
    assert len(told) == len(untold) > 0
    assert told != untold
