"""A small SUMO map, built by netconvert."""

import subprocess
from pathlib import Path

import pytest

# A T junction far from the origin. The west arm widens into a left-turn pocket, which only a
# change of lane leads to.
NODES = """<nodes>
  <node id="w" x="880" y="500"/> <node id="p" x="950" y="500"/> <node id="e" x="1120" y="500"/>
  <node id="n" x="1020" y="620"/> <node id="c" x="1000" y="500" type="priority" radius="8"/>
</nodes>"""
EDGES = """<edges>
  <edge id="wp" from="w" to="p" priority="2" speed="13.9"/>
  <edge id="pc" from="p" to="c" priority="2" speed="13.9" numLanes="2"/>
  <edge id="cp" from="c" to="p" priority="2" speed="13.9"/>
  <edge id="pw" from="p" to="w" priority="2" speed="13.9"/>
  <edge id="ec" from="e" to="c" priority="2" speed="13.9"/>
  <edge id="ce" from="c" to="e" priority="2" speed="13.9"/>
  <edge id="nc" from="n" to="c" priority="1" speed="13.9"/>
  <edge id="cn" from="c" to="n" priority="1" speed="13.9"/>
</edges>"""
CONNECTIONS = """<connections>
  <connection from="wp" to="pc" fromLane="0" toLane="0"/>
  <connection from="pc" to="ce" fromLane="0" toLane="0"/>
  <connection from="pc" to="cn" fromLane="1" toLane="0"/>
</connections>"""


@pytest.fixture(scope="session")
def t_junction(tmp_path_factory):
    """Builds the map with these options of netconvert, and returns a scenario's `junction`."""
    sumo = pytest.importorskip("sumo", reason="needs the sumo extra")

    def build(*options, output="--output-file", name="t.net.xml"):
        folder = tmp_path_factory.mktemp("net")
        command = [Path(sumo.SUMO_HOME, "bin", "netconvert"), output, name, *options]
        for kind, text in (("node", NODES), ("edge", EDGES), ("connection", CONNECTIONS)):
            (folder / f"{kind}.xml").write_text(text)
            command += [f"--{kind}-files", f"{kind}.xml"]
        command += ["--no-turnarounds", "--offset.disable-normalization", "--xml-validation=never"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return {"map": str(folder / name), "center": [1000, 500], "control_radius": 90}

    return build
