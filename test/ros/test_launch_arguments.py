"""What the launch files hand to their nodes, as the real launch_ros evaluates it."""

import runpy
from pathlib import Path

import pytest

from cav_coordinator.errors import InputError

pytest.importorskip("launch_ros", reason="launch_ros is not installed")

LAUNCH = Path(__file__).parents[2] / "launch"
CAR = {"scenario": "site.yaml", "vehicle_id": "007", "stack": "autoware", "route": "west_left"}
FILES = {
    "on_board": CAR | {"junction_namespace": "north_gate", "use_sim_time": True},
    "coordinator": {"scenario": "site.yaml", "use_sim_time": True, "time_gap": 2.0},
    "objects_adapter": {"type": "ObjectArray", "use_sim_time": True},
}


@pytest.fixture
def launch(tmp_path):
    """Each node's parameters. `held` goes into a `params_file`, under the node's bare name."""
    import yaml
    from launch import LaunchContext
    from launch_ros.utilities import evaluate_parameters

    def launch(name, held=None, **arguments):
        context, file = LaunchContext(), tmp_path / "parameters.yaml"
        if held is not None:
            file.write_text(yaml.safe_dump({name: {"ros__parameters": held}}))
            arguments["params_file"] = str(file)
        context.launch_configurations.update(arguments, namespace="north")
        described = runpy.run_path(LAUNCH / f"{name}.launch.py")["generate_launch_description"]()
        *_, nodes = (each.visit(context) for each in described.entities)
        return [evaluate_parameters(context, node._Node__parameters)[0] for node in nodes]

    return launch


@pytest.mark.parametrize("name", FILES)
def test_only_the_arguments_that_are_given_override_the_file(launch, name):
    held = FILES[name]
    assert launch(name, held) == [held]
    assert launch(name, held, use_sim_time="False") == [held | {"use_sim_time": False}]


@pytest.mark.parametrize("name", FILES)
def test_a_missing_file_fails_the_launch(launch, name):
    with pytest.raises(InputError, match="cannot read"):
        launch(name, params_file="absent.yaml", **CAR)


def test_what_is_required_may_come_from_either(launch):
    with pytest.raises(InputError, match="vehicle_id"):
        launch("on_board", scenario="site.yaml")


@pytest.mark.parametrize("name", ["coordinator", "demo"])
def test_record_is_true_or_false(launch, name):
    with pytest.raises(InputError, match="record must be true or false"):
        launch(name, scenario="site.yaml", record="my_bag")


def test_the_recorder_shares_the_clock_and_must_be_able_to_write(launch, tmp_path):
    recorder, _ = launch("coordinator", FILES["coordinator"], record="true", out=str(tmp_path))
    assert recorder == {"out": str(tmp_path), "use_sim_time": True}
    with pytest.raises(InputError, match="is not a folder"):
        launch("coordinator", FILES["coordinator"], record="true", out=__file__)


@pytest.fixture
def authority(tmp_path):
    pytest.importorskip("zenoh", reason="the link's extra is not installed")
    from cav_coordinator.link.authority import Authority

    return Authority.create(tmp_path / "keys")


def test_the_roadside_is_the_coordinator_and_its_link(launch, authority):
    own = {"keys": str(authority.roadside), "listen": "127.0.0.1:7447"}
    coordinator, link = launch("roadside", scenario="site.yaml", use_sim_time="true", **own)
    assert coordinator["scenario"] == "site.yaml"
    assert link.items() >= (own | {"use_sim_time": True}).items()
    with pytest.raises(InputError, match="give listen"):
        launch("roadside", scenario="site.yaml", keys=own["keys"])


def test_a_car_takes_its_id_from_its_keys(launch, authority):
    own = {"keys": str(authority.enrol("007")), "roadside": "127.0.0.1:7447"}
    on_board, link = launch("car", scenario="site.yaml", junction_namespace="gate", **own)
    assert (on_board["vehicle_id"], link["junction_namespace"]) == ("007", "gate")
    with pytest.raises(InputError, match="the keys are those of '007'"):
        launch("car", scenario="site.yaml", vehicle_id="7", **own)
