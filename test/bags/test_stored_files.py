"""What a release stored still opens. Never make the files in `stored` anew: add a folder.

Each folder holds a junction from `junction --save`, and 2 s at it from the recorder's writer: the
CAV `a` on `side`, and the human `h` on `main`. Plans may improve, so they are not compared.
"""

from pathlib import Path

import pytest
from bag_making import summary, table

from cav_coordinator.simulation.scenario_file import load_site

pytestmark = pytest.mark.parametrize(
    "release", sorted(Path(__file__).with_name("stored").iterdir()), ids=lambda path: path.name
)


def test_a_saved_junction_opens(release):
    site = load_site(release / "junction.yaml")
    side = site.junction.route("side")
    assert (list(site.junction.routes), site.parameters.time_gap) == (["main", "side"], 1.5)
    assert (side.length, side.speed_limit.max()) == pytest.approx((80, 8))


@pytest.mark.parametrize(
    "options",
    [["--recorded-parameters"], ["--topic", "/gate/cav_states", "--topic", "/gate/perception"]],
    ids=["cycles", "inputs"],
)
def test_a_bag_replays(release, replay, options):
    done = replay(release / "bag", *options, scenario=release / "junction.yaml")
    assert (done.status, done.complained) == (0, "")
    assert summary(done.out)["cycle_statuses"].keys() == {"ok"}
    rows = [row for row in table(done.out / "trace.csv") if float(row["time"]) == 1.5]
    assert {row["id"]: (row["kind"], float(row["x"]), float(row["y"])) for row in rows} == {
        "a": ("cav", 0, pytest.approx(-31.26, abs=0.01)),
        "h": ("hdv", pytest.approx(-20.96, abs=0.01), pytest.approx(-0.16, abs=0.01)),
    }
    assert {row["route"] for row in table(done.out / "profiles.csv")} == {"side"}
