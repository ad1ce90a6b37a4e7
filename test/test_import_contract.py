"""Each import contract of pyproject.toml fails on the import that it is there to forbid."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
STRAYS = {
    "road": "rclpy",
    "bags": "std_msgs",
    "link": "diagnostic_msgs",
    "safety": "cav_coordinator.planning",
    "vehicle": "cav_coordinator.planning",
    "traffic": "cav_coordinator.safety",
    "simulation": "cav_coordinator.planning.plan",
    "cli": "cav_coordinator.ros.reading",
    "ros": "cav_coordinator.public",
}


@pytest.fixture(scope="module")
def verdict(tmp_path_factory):
    """What lint-imports says of a copy of the package with a stray import in several parts."""
    pytest.importorskip("importlinter")
    copy = tmp_path_factory.mktemp("contract")
    package = shutil.copytree(ROOT / "cav_coordinator", copy / "cav_coordinator")
    shutil.copy(ROOT / "pyproject.toml", copy)
    for part, module in STRAYS.items():
        (package / part / "stray.py").write_text(f"import {module}\n")
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    return subprocess.run(command, cwd=copy, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(("part", "module"), STRAYS.items())
def test_a_stray_import_breaks_a_contract(verdict, part, module):
    assert verdict.returncode == 1
    assert re.search(rf"cav_coordinator\.{part}\.stray\s+->\s+{module}\s", verdict.stdout)


def test_only_ros_imports_our_messages_and_no_part_uses_a_short_import():
    """import-linter sees neither: `msg` is generated, and the short names are no modules."""
    package, pattern = ROOT / "cav_coordinator", r"from cav_coordinator import (\([^)]*|.*)"
    modules = {path.stem for path in package.iterdir()} - {"msg", "public"}
    for file in package.rglob("*.py"):
        source = file.read_text(encoding="utf-8")
        names = set(re.findall(r"\w+", " ".join(re.findall(pattern, source))))
        names |= set(re.findall(r"(?:import|from) cav_coordinator\.(msg)\b", source))
        in_ros = file.is_relative_to(package / "ros")
        assert names <= {"__version__", *modules, *["msg"] * in_ros}, file
