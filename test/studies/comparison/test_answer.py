"""What `compare` says and draws for given outcomes."""

from dataclasses import replace

import pytest

from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.simulation.sumo.control import Control
from cav_coordinator.studies.comparison.outcome import Outcome
from cav_coordinator.studies.comparison.plot import DELAYS, draw
from cav_coordinator.studies.comparison.results import Pooled
from cav_coordinator.studies.comparison.trials import ALL_WAY_STOP, Regime
from cav_coordinator.studies.comparison.verdict import Finding, judge
from cav_coordinator.studies.comparison.wording import answer

ALONE = Regime(Control.PRIORITY, RightOfWay.PRIORITY)
OURS = Regime(Control.COORDINATOR, RightOfWay.PRIORITY)
RUN = Outcome(10, 0, 1.0, 1.0, 1.0, None, 0.0, 0, None, None, 0, None, None, 0, 5)


def seeds(*delays, **figures):
    return Pooled(
        [
            replace(RUN, mean_delay=x, mean_cav_delay=x - 1, mean_hdv_delay=x + 1, **figures)
            for x in delays
        ]
    )


def cell(ours, stop=None, alone=None):
    return {ALONE: alone or seeds(30, 60, 90), ALL_WAY_STOP: stop or seeds(10, 20, 30), OURS: ours}


def test_each_delay_is_pooled_over_its_own_vehicles():
    busy = replace(RUN, vehicles=30, cavs=5, mean_delay=5.0, mean_cav_delay=3, mean_hdv_delay=7)
    both = Pooled([RUN, busy])
    assert (both.delay, both.cav_delay, both.human_delay) == (4, 2, 6)
    assert both.spread("human_delay") == (1, 7)


@pytest.mark.parametrize(
    ("controls", "finding"),
    [
        (cell(seeds(8, 16, 24)), Finding.GAINS),  # the ranges overlap, but the seeds are paired
        (cell(seeds(12, 24, 36)), Finding.LOSES),
        (cell(seeds(10, 20, 30)), Finding.EQUAL),
        (cell(seeds(12, 8, 25)), Finding.UNCLEAR),
        (cell(seeds(1), seeds(20), seeds(60)), Finding.UNCLEAR),
        (cell(seeds(8, 16, 24), alone=seeds(2, 90, 20)), Finding.UNCLEAR),  # the runner-up may win
        (cell(seeds(8, 16, 24, stranded=1)), Finding.STRANDS),
        (cell(seeds(12, 24, 36, stranded=1)), Finding.LOSES),
        (cell(seeds(12, 24, 36), seeds(10, 20, 30, stranded=1)), Finding.UNCLEAR),
        (cell(seeds(8, 16, 24, sumo_collisions=1)), Finding.COLLIDES),
        (cell(seeds(10, 20, 30, cavs=0)), Finding.IDLE),
    ],
)
def test_a_gain_is_claimed_only_if_the_seeds_bear_it_out(controls, finding):
    verdict = judge(controls, OURS)
    assert (verdict.finding, verdict.rival) == (finding, ALL_WAY_STOP)


SWEEP = {
    (900, 0.2): cell(seeds(12, 24, 36, stranded=1)),
    (900, 0.5): cell(seeds(12, 8, 25), alone=seeds(30, 60, 90, human_collisions=1)),
    (900, 0.8): cell(seeds(8, 16, 24)),
    (900, 1.0): cell(seeds(2, 4, 6, cavs=10)),
}


def test_the_answer_names_the_shares_and_every_mishap():
    lines = [line.strip() for line in answer(SWEEP)]
    assert {
        "It gains at 80 and 100 % CAVs.",
        "It loses at 20 % CAVs.",
        "20 %: over 24.0 s against 20.0 s (all-way stop), less on 0 of 3 seeds",
        "The seeds cannot tell at 50 % CAVs.",
        "900 veh/h, 20 % CAVs, coordinator: stranded of 30 vehicles: 3",
        "900 veh/h, 50 % CAVs, no coordinator: collisions with no CAV: 3",
    } <= set(lines)


def test_rules_of_the_road_are_judged_each_and_ranked():
    stopping = Regime(Control.COORDINATOR, RightOfWay.ALL_WAY_STOP)
    said = "\n".join(answer({(900, 0.5): cell(seeds(12, 24, 36)) | {stopping: seeds(8, 16, 24)}}))
    assert "coordinator + all-way stop against the best other control:\n  It gains" in said
    assert "50 %: all-way stop 16.0 s, then priority rules 24.0 s" in said


def test_the_figure_shows_each_group_with_its_spread_and_marks_mishaps():
    figure = draw(SWEEP, DELAYS, "a $name$")
    everyone, cavs, humans = figure.axes
    for axes, delays in ((everyone, [24, 15, 16]), (cavs, [23, 14, 15]), (humans, [25, 16, 17])):
        (line,) = (each for each in axes.lines if each.get_label() == "coordinator")
        assert list(line.get_ydata()[:3]) == delays
    band = everyone.collections[-1].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (2, 36)
    assert [text.get_text() for text in everyone.texts] == ["loses", "unclear", "gains", "gains"]
    assert [list(line.get_ydata()) for line in everyone.lines if line.get_gid()] == [[60], [24]]
    assert not figure.texts[0].get_parse_math()
