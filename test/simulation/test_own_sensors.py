"""A simulated CAV whose profile says to drive straight through, whatever is there."""

import math
from contextlib import closing
from importlib.util import find_spec

import numpy as np
import pytest
from closed_loop_cases import cav, scripted

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.reasons import Action, Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.simulation.records import Run
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.simulation.world import open_world

FAST = 13.8
THROUGH = Trajectory.from_speeds(np.array([20.0, 180.0]), np.array([FAST, FAST]))
# The CAV is on the path of south_straight from 4.96 to 5.45 s, and that one on the CAV's from
# position 84.65 to 91.35.
CROSSES = "south_straight"


def blind_run(*others, validity=20.0, **keys):
    vehicles = [cav("a", "west_straight", 20, FAST), *others]
    scenario = scenario_from_mapping({"vehicles": vehicles, "duration": 8, **keys})
    with closing(open_world(scenario)) as world:
        world.send([Profile("a", "west_straight", 1, 0.0, validity, THROUGH, 7, math.inf)])
        while not world.finished:
            world.advance()
        return Run(scenario, world.record(), ())


def walker(*waypoints):
    return {"obstacles": [{"id": "b", "waypoints": list(waypoints)}]}


HARMLESS = {
    "crosses a time gap ahead": ([scripted("b", CROSSES, 91.35 - 3.86 * FAST, FAST)], {}),
    "crosses a time gap behind": ([scripted("b", CROSSES, 84.65 - 6.55 * FAST / 2, FAST / 2)], {}),
    "stops short": ([scripted("b", CROSSES, 43, [[0, 10], [3, 10], [5, 0]])], {}),
    "turns off": ([scripted("b", "west_right", 65, 6)], {}),
    "turns across": ([scripted("b", "east_left", 70, 7)], {}),
    "merges ahead": ([scripted("b", "south_right", 68, [[0, 6], [3, 6], [6, FAST]])], {}),
    "oncoming": ([scripted("b", "east_straight", 20, FAST)], {}),
    "walks up to the kerb": ([], walker([0, -20, -8.5], [3, -20, -4.3], [9, -20, -4.3])),
}
IN_THE_WAY = {
    "stands in the lane": ([scripted("b", "west_straight", 70, 0)], {}),
    "brakes hard": ([scripted("b", "west_straight", 40, [[0, FAST], [1, FAST], [3.3, 0]])], {}),
    "stops across": ([scripted("b", CROSSES, 63, [[0, 10], [1, 10], [4, 0]])], {}),
    "crawls across": ([scripted("b", CROSSES, 82, 1.2)], {}),
    "walks across": ([], walker([0, -20, -5.6], [10, -20, 6.4])),
}


@pytest.mark.parametrize("case", HARMLESS)
def test_what_it_would_miss_anyway_is_no_reason_to_brake(case):
    others, keys = HARMLESS[case]
    summary = summarise(blind_run(*others, actuator_lag=0.55, **keys))
    assert (summary["collisions"], summary["interventions"]) == (0, 0)
    assert summary["max_braking"] < 0.1


@pytest.mark.parametrize("case", IN_THE_WAY)
@pytest.mark.parametrize("lag", [0.0, 0.55])
def test_it_brakes_once_for_what_it_would_hit(case, lag):
    others, keys = IN_THE_WAY[case]
    run = blind_run(*others, actuator_lag=lag, **keys)
    summary, (episode,) = summarise(run), run.world.own_reactions
    assert (summary["collisions"], summary["interventions"]) == (0, 1)
    assert (episode.reason.rule, episode.reason.road_user) == (Rule.OWN_SENSORS, "b")


def test_braking_on_the_fallback_is_no_intervention():
    run = blind_run(*IN_THE_WAY["stands in the lane"][0], validity=0.5)
    (episode,) = (each for each in run.world.own_reactions if each.reason.action is not Action.HOLD)
    assert (episode.reason.action, episode.reason.rule) == (Action.HARD_BRAKE, Rule.FALLBACK)
    assert summarise(run)["interventions"] == 0


@pytest.mark.skipif(not find_spec("libsumo"), reason="SUMO is not installed")
def test_it_brakes_in_sumo_too():
    summary = summarise(blind_run(*IN_THE_WAY["stops across"][0], simulator="sumo"))
    assert (summary["collisions"], summary["interventions"]) == (0, 1)
