import re
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import yaml

from cav_coordinator import __version__
from cav_coordinator.parameters import Parameters

ROOT = Path(__file__).parents[2]


def test_both_builds_have_one_version():
    assert ET.parse(ROOT / "package.xml").findtext("version") == __version__


def test_the_papers_settings_are_valid_parameters():
    settings = yaml.safe_load((ROOT / "config" / "paper.yaml").read_text())
    parameters = Parameters().updated(settings["/**"]["ros__parameters"])
    assert (parameters.sample_time, parameters.weighting) == (0, "mean")


def test_every_field_of_a_message_has_a_comment():
    lines = [line for file in ROOT.glob("msg/*.msg") for line in file.read_text().splitlines()]
    fields = [line for line in lines if re.match(r"[^#\s]\S* +[a-z]", line)]
    assert fields
    assert [line for line in fields if "#" not in line] == []


def test_messages_can_be_read_where_there_is_no_ros():
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['rclpy', 'cav_coordinator.msg']));"
        "import cav_coordinator.messages.inbox, cav_coordinator.messages.reading"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
