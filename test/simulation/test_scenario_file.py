import codecs
import json

import pytest

from cav_coordinator.errors import InputError
from cav_coordinator.simulation.scenario import Human
from cav_coordinator.simulation.scenario_file import (
    bundled_scenarios,
    load_scenario,
    load_site,
    scenario_from_mapping,
)

TEXT = """\
order: [zoë, b]
vehicles:
  - {id: zoë, kind: cav, route: east_left, position: 10}
  - {id: b, kind: hdv, route: west_left, driver: {model: follow}}
"""


@pytest.fixture
def load(tmp_path):
    def read(content):
        path = tmp_path / "case.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_scenario(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-32"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("  ", "\u00a0\u00a0"),
        TEXT.replace("cav", "CAV").replace("east_left", "East_Left").replace("follow", "Follow"),
        TEXT.replace("10", "1e1"),
        f"---\n{TEXT}---\n",
    ],
)
def test_other_spellings_give_the_same_scenario(load, content):
    assert load(content).source == load(TEXT).source
    assert load(content).order == ("zoë", "b")


@pytest.mark.parametrize("name", ["007", "1.10", "no", "null", "1e3", "0x1F", "2024-01-02", "1_0"])
def test_a_bare_id_is_text_as_typed(load, name):
    scenario = load(f"order: [{name}]\nvehicles:\n  - id: {name}\n")
    assert scenario.order == (name,) == (scenario.vehicles[0].id,)
    assert scenario_from_mapping(scenario.source).order == (name,)


def test_defaults(load):
    scenario = load("vehicles: [{}, {kind: hdv, position: 20}]\ntraffic: {}")
    cav, human = scenario.vehicles
    assert (cav.id, cav.kind, cav.route.name, cav.speed) == ("a", "cav", "west_left", 10)
    assert (cav.driver, human.driver) == (None, Human())
    assert (scenario.duration, scenario.traffic.rate, scenario.traffic.until) == (120, 1200, 120)


def test_anchors_and_merges(load):
    scenario = load("vehicles: [&car {id: a, speed: 3}, {<<: *car, id: b, position: 30}]")
    assert [(v.id, v.speed) for v in scenario.vehicles] == [("a", 3), ("b", 3)]


def test_paths_have_priority_in_their_order(load):
    junction = load(
        "junction: {paths: {2: {points: [[-50, 0], [50, 0]]}, 1: {points: [[0, -50], [0, 50]]}}}\n"
        "traffic: {}"
    ).junction
    assert junction.yields == {("1", "2")}


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "needs vehicles or traffic"),
        ("- a", "must be a mapping"),
        ("vehicle: []", "unknown key 'vehicle'; did you mean 'vehicles'"),
        ("vehicles: [{sped: 1}]", "vehicles[0]: unknown key 'sped'; did you mean 'speed'"),
        ("vehicles: [{route: west_lft}]", "[0].route: unknown route 'west_lft'; did you mean"),
        ("coverage: []", "unknown key 'coverage'; it belongs at junction.coverage"),
        ("junction: {four_way: {coverage: []}}", "it belongs at junction.coverage"),
        (
            "perception: {coverage: []}",
            "perception: unknown key 'coverage'; it belongs at junction.",
        ),
        ("/**: {ros__parameters: {}}", "a node's parameter file; in a scenario its values go"),
        ("traffic: {duration: 9}", "it belongs at the top level"),
        ("vehicles: [{max_braking: 2}]", "planner.max_braking or vehicles[].limits.max_braking"),
        (
            "obstacles: [{kind: bicycle}]",
            "mean 'cyclist'? known: cyclist, pedestrian, unknown, veh",
        ),
        ("vehicles: [{kind: bicycle}]", "unknown kind 'bicycle'; known: cav, hdv"),
        ("vehicles: [{speed: .nan}]", "vehicles[0].speed: must be a finite number, not NaN"),
        ("vehicles: [{speed: yes}]", "speed: must be a number"),
        ("vehicles:\n  - kind:\n", "vehicles[0].kind: has no value"),
        ("vehicles: [{speed: 1,5}]", "decimals with a point"),
        ("vehicles: [{position: 500}]", "position: 500 m is off the route"),
        ("vehicles: [{position: -1}]", "off the route"),
        ("vehicles: [{id: x}, {id: x, position: 50}]", "duplicate id 'x'"),
        ("vehicles: [{}, {route: west_right, position: 4}]", "'a' and 'b' overlap at the start"),
        ("vehicles: [{depart: 200}]", "depart: 200 s is not before the run's end"),
        ("vehicles: [{driver: {speeds: [[0, 1]]}}]", "goes with model scripted"),
        ("vehicles: [{driver: {model: scripted, speeds: [[1, 1], [0, 1]]}}]", "time must rise"),
        ("vehicles: [{kind: hdv, silent: [[0, 1]]}]", "of kind cav"),
        ("vehicles: [{id: car}]\norder: [cra]", "order[0]: unknown id 'cra'; did you mean 'car'"),
        ("vehicles: [{}]\norder: [a, a]", "given twice"),
        ("traffic: {}\ntraffic: {}", "line 2: the key 'traffic' is given twice"),
        ("traffic: {rate: 1e9}", "traffic.rate: must be from 1 to 20000"),
        ("traffic: {rate: 2e4}\nduration: 8e4", "more than 100,000 vehicles"),
        ("traffic: {turns: {left: 0}}", "a share above zero"),
        ("traffic: {}\nduration: 1e9", "duration: must be from"),
        ("traffic: {}\nplanner: {time_gap: 0}", "planner: time_gap must be from"),
        ("traffic: {}\nplanner: {cost: travel}", "did you mean 'travel_time'"),
        ("traffic: {}\nlink: {outages: [[5, 1]]}", "link.outages[0]: ends at 1 s"),
        ("traffic: {}\nlink: {outages: [1, 5]}", "must be [from, to]"),
        ("traffic: {}\nobstacles: [{waypoints: [[0, 0, 0]]}]", "at least two"),
        ("junction: {four_way: {}, paths: {}}", "give one of"),
        ("junction: {paths: {a: {points: [[0, 0]]}}}", "junction.paths.a.points"),
        ("traffic:\n\trate: 1", "line 2 is not valid YAML"),
        ("traffic: !!python/object:os.system {}", "is not supported"),
        ("traffic: &a [*a]", "refers to nothing"),
        (TEXT.encode("cp1252"), "line 1 is not UTF-8"),
        pytest.param(BOMB, "with aliases expanded", id="alias bomb"),
        pytest.param("[" * 30 + "]" * 30, "nested more than", id="deep"),
        pytest.param("vehicles: [" + "{}," * 2001 + "]", "2,000 is the most", id="many"),
        pytest.param("#" * 8_000_001, "larger than 8 MB", id="large"),
    ],
)
def test_bad_input_names_file_key_and_cause(load, content, message):
    with pytest.raises(InputError, match=r"case\.yaml: ") as error:
        load(content)
    assert message in str(error.value)


def test_missing_files_and_names(tmp_path):
    with pytest.raises(InputError, match="did you mean 'blackout'"):
        load_scenario("blackot")
    with pytest.raises(InputError, match="No such file"):
        load_scenario(tmp_path / "blackout.yaml")
    with pytest.raises(InputError, match="cannot be read"):
        load_scenario(tmp_path)


def test_a_folder_does_not_hide_a_bundled_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "blackout").mkdir()
    assert load_scenario("blackout").link.outages


def test_a_site_needs_no_vehicles(tmp_path):
    (tmp_path / "site.yaml").write_text("planner: {require_perception: no, period: 2e-1}")
    parameters = load_site(tmp_path / "site.yaml").parameters
    assert (parameters.require_perception, parameters.period) == (False, 0.2)


@pytest.mark.parametrize("name", bundled_scenarios())
def test_a_bundled_scenario_loads_back_from_its_source(name):
    first = load_scenario(name)
    second = scenario_from_mapping(json.loads(json.dumps(first.source)))
    assert first.description
    for key in ("source", "parameters", "duration", "order", "traffic", "link", "perception"):
        assert getattr(first, key) == getattr(second, key)
    assert [v.driver for v in first.vehicles] == [v.driver for v in second.vehicles]
