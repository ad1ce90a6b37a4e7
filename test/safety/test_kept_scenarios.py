"""Each file in `scenarios/` is a crash, a lock or a needless stop that must not come back.

No file may end in a collision that a CAV is to blame for. Lines at its top add to that:

    # expect: KEY <= N       a figure of summary.json (also >= and ==)
    # vary: KEY.PATH N ...   plays it with each of these values
    # known: CAUSE           it still fails, and must, until that is mended
"""

import operator
import re
from functools import reduce
from pathlib import Path

import pytest
import yaml

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

COMPARE = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
WILDAU = Path(__file__).parents[3] / "shared" / "data" / "maps" / "wildau_4way_priority.net.xml"
ONLY_THE_DRIVER_CAN_END_IT = pytest.mark.xfail(
    reason="the lock is reported, but CAVs never reverse", raises=AssertionError, strict=True
)


def cases():
    for file in sorted(Path(__file__).with_name("scenarios").glob("*.yaml")):
        text = file.read_text(encoding="utf-8")
        varied = re.search(r"^# vary: (\S+) (.*)", text, re.MULTILINE)
        for value in varied[2].split() if varied else [None]:
            document = yaml.safe_load(text)
            if varied:
                *steps, last = (int(s) if s.isdigit() else s for s in varied[1].split("."))
                reduce(operator.getitem, steps, document)[last] = yaml.safe_load(value)
            expected = re.findall(r"^# expect: (\w+) (\S+) (\S+)", text, re.MULTILINE)
            marks = [
                pytest.mark.xfail(reason=cause, raises=AssertionError, strict=True)
                for cause in re.findall(r"^# known: (.*)", text, re.MULTILINE)
            ]
            name = file.stem + (f"-{value}" if varied else "")
            yield pytest.param(document, expected, id=name, marks=marks)


@pytest.mark.parametrize(("document", "expected"), list(cases()))
def test_a_kept_scenario_ends_well(document, expected):
    if document.get("simulator") == "sumo" or "layout" in document.get("junction", {}):
        pytest.importorskip("libsumo", reason="needs the sumo extra")
    summary = summarise(simulate(scenario_from_mapping(document)))
    assert summary["collisions_at_fault"] == 0
    for key, sign, bound in expected:
        assert COMPARE[sign](summary[key], float(bound)), (key, summary[key])


@pytest.mark.skipif(not WILDAU.exists(), reason="needs the Wildau map, which is not ours to ship")
@pytest.mark.parametrize(
    ("rate", "cav_share", "seed", "until"),
    [
        (1000, 0.2, 64, 45),
        (1000, 0.2, 62, 170),
        (1000, 0.8, 61, 240),
        (1000, 0.8, 64, 240),
        pytest.param(500, 0.5, 72, 45, marks=ONLY_THE_DRIVER_CAN_END_IT),
    ],
    ids=[
        "a human queued behind a CAV is not taken to wait",
        "a CAV just past its line and the humans who wait for it",
        "a CAV on its way out does not stop for a creeping human",
        "a CAV that has set off does not stop where a driver from afar would box it in",
        "a CAV stops past its line, and the driver whom it stopped for waits in its path",
    ],
)
def test_sumos_drivers_at_a_small_real_crossroads(rate, cav_share, seed, until):
    pytest.importorskip("libsumo", reason="needs the sumo extra")
    document = {
        "junction": {"map": str(WILDAU), "center": [1923.3, 2115.4], "control_radius": 75},
        "simulator": "sumo",
        "duration": until + 100,
        "traffic": {"rate": rate, "cav_share": cav_share, "until": until, "seed": seed},
        "perception": {"intent": "hidden"},
    }
    summary = summarise(simulate(scenario_from_mapping(document)))
    assert (summary["collisions"], summary["stranded"]) == (0, 0)
