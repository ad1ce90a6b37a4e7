"""The public names: short imports, released paths, and the page that lists both."""

import ast
import importlib
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import cav_coordinator

ROOT = Path(__file__).parent.parent
PROGRAM = ROOT / "test/released_program.py"
PAGE = (ROOT / "docs/compatibility.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| (`.*?`) \| (.*) \| `([\w.]+)` \|$", PAGE, re.MULTILINE)
RELEASED = {
    name: f"cav_coordinator.{module}"
    for names, _, module in ROWS
    for name in re.findall(r"\w+", names)
}
NOT_MEMBERS = {"stage_ms", "summary.json"}  # the page names these only to explain
ROS = {"rclpy", "launch", "rosidl_parser", "std_msgs", "geometry_msgs", "builtin_interfaces"}


def loaded_by(code):
    """The top-level modules that a new interpreter holds after this code."""
    listing = "\nimport sys; print(*{name.partition('.')[0] for name in sys.modules})"
    printed = subprocess.check_output([sys.executable, "-c", code + listing], cwd=ROOT, text=True)
    return set(printed.split())


def test_the_page_lists_exactly_the_public_names():
    assert len(RELEASED) > 20
    assert sorted(RELEASED) == sorted(cav_coordinator.__all__)
    assert set(RELEASED) <= set(dir(cav_coordinator))


def test_the_short_import_and_the_released_path_give_the_same_object():
    starred = {}
    exec("from cav_coordinator import *", starred)
    assert starred.keys() - {"__builtins__"} == RELEASED.keys()
    for name, module in RELEASED.items():
        released = getattr(importlib.import_module(module), name)
        assert starred[name] is getattr(cav_coordinator, name) is released


@pytest.mark.parametrize("name", ["Coordinater", "_private", "no.such", ""])
def test_another_name_is_no_attribute(name):
    assert not hasattr(cav_coordinator, name)


def test_a_bare_import_loads_no_numpy():
    code = "import cav_coordinator; from cav_coordinator import __version__, errors"
    assert not loaded_by(code) & {"numpy", "matplotlib", *ROS}


def test_the_names_load_no_ros_no_plotting_and_no_bag_reader():
    loaded = loaded_by("from cav_coordinator import *")
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "rosbags", *ROS}


@pytest.mark.slow
def test_mypy_sees_each_name_and_no_other(tmp_path):
    lines = [f"from cav_coordinator import {name}" for name in [*RELEASED, "Coordinater"]]
    (tmp_path / "user.py").write_text("\n".join([*lines, "Parameters(time_gap='long')"]))
    command = [sys.executable, "-m", "mypy", tmp_path / "user.py"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    assert re.findall(r"error: .*\[(.*)\]", printed) == ["attr-defined", "arg-type"]


def test_the_program_uses_all_that_the_page_lists():
    nodes = list(ast.walk(ast.parse(PROGRAM.read_text(encoding="utf-8"))))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    imported = {alias.name: node.module for node in imports for alias in node.names}
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    assert {name: imported.get(name) for name in used & RELEASED.keys()} == RELEASED
    used |= {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    used |= {node.arg for node in nodes if isinstance(node, ast.keyword)}
    members = {each for _, part, _ in ROWS for each in re.findall(r"`([\w.]+)", part)}
    assert {each.rpartition(".")[2] for each in members - NOT_MEMBERS} <= used


def test_the_program_runs_every_one_of_its_functions():
    names, called = runpy.run_path(str(PROGRAM)), set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_code.co_name))
    try:
        names["main"]()
    finally:
        sys.setprofile(None)
    assert set(re.findall(r"^def (\w+)", PROGRAM.read_text("utf-8"), re.MULTILINE)) <= called
