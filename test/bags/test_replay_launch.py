import runpy
from pathlib import Path

import pytest
from bag_making import write_bag

from cav_coordinator.bags.bag import open_bag
from cav_coordinator.bags.selection import node_inputs
from cav_coordinator.errors import InputError


def test_a_live_node_is_played_the_inputs_and_no_plan(waves, tmp_path):
    with open_bag(write_bag(tmp_path / "all", waves.rows[:20]), print) as bag:
        assert node_inputs(bag) == {
            "/gate/cav_states": "cav_states",
            "/gate/cav_responses": "cav_responses",
            "/gate/perception": "perception",
        }
    with (
        open_bag(write_bag(tmp_path / "cycles", waves.cycles[:1]), print) as bag,
        pytest.raises(InputError, match="/gate/cycles"),
    ):
        node_inputs(bag)


def test_the_launch_file_remaps_the_inputs_into_its_namespace(waves, tmp_path):
    pytest.importorskip("launch_ros", reason="`ros2 launch` is not installed")
    from launch import LaunchContext
    from launch.utilities import perform_substitutions

    context, bag = LaunchContext(), write_bag(tmp_path / "my bag", waves.rows[:20])
    given = {"bag": str(bag), "scenario": "scenario_1", "namespace": "lab", "loop": "true"}
    context.launch_configurations.update(given)
    file = runpy.run_path(str(Path(__file__).parents[2] / "launch" / "replay.launch.py"))
    *_, actions = (each.visit(context) for each in file["generate_launch_description"]().entities)
    words = [perform_substitutions(context, word) for word in actions[-1].cmd]
    assert words[:5] == ["ros2", "bag", "play", str(bag), "--clock"]
    assert "--loop" in words
    assert words[-3:] == [
        f"/gate/{each}:=/lab/{each}" for each in ("cav_states", "perception", "cav_responses")
    ]
