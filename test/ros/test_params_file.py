import pytest

from cav_coordinator.errors import InputError
from cav_coordinator.ros.params_file import read_params_file


@pytest.fixture
def read(tmp_path):
    def read(text, notes=None):
        (tmp_path / "car.yaml").write_text(text)
        note = print if notes is None else notes.append
        return read_params_file(tmp_path / "car.yaml", "/fleet/car_7/on_board", note)

    return read


@pytest.mark.parametrize(
    "key", ["/**", "on_board", "/**/on_board", "/*/car_7/*", "/fleet/**", "fleet/car_7/on_board"]
)
def test_keys_that_fit(read, key):
    assert read(f"{key}:\n  ros__parameters: {{length: 12.0}}") == {"length": 12.0}


def test_the_more_exact_section_wins_and_others_are_named(read):
    notes = []
    text = """
fleet: {car_7: {on_board: {ros__parameters: {length: 12.0}}}}
/**: {ros__parameters: {length: 4.0, actuator_lag: 3e-1, id: '1e3', mounting: {pole: [1, 2.5, 0]}}}
onboard: {ros__parameters: {width: 3.0}}
"""
    expected = {"length": 12.0, "actuator_lag": 0.3, "id": "1e3", "mounting.pole": [1, 2.5, 0]}
    assert read(text, notes) == expected
    assert "takes nothing from onboard" in notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("/on_board: {ros__parameters: {}}", "for /on_board, and this node is /fleet/car_7/on_b"),
        ("coordinator: {ros__parameters: {}}", "for coordinator"),
        ("length: 12.0", "ros__parameters"),
        ("ros__parameters: {length: 12.0}", "must be under"),
        ("", "must be under"),
        ("/**: {ros__parameters: [1]}", "must hold names"),
        ("/**: {ros__parameters: {route: }}", "route must be"),
        ("/**: {ros__parameters: {length: [1.0", "expected"),
        ("&loop {a: *loop}", "recursion"),
    ],
)
def test_a_file_that_would_have_no_effect_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"absent\.yaml: cannot read"):
        read_params_file(tmp_path / "absent.yaml", "/coordinator", print)
