"""The QP's grid."""

import numpy as np
import pytest
from planning_cases import DEFAULTS, JUNCTION, scene_of, state

from cav_coordinator.planning.qp.sampling import FEW, resampled
from cav_coordinator.planning.schedule import draft_all
from cav_coordinator.safety.situation import assess


def drafts(count):
    routes = ["west_right", "south_right", "east_right", "north_right"]
    states = [state(str(k), routes[k % 4], 40 - 20 * (k // 4), 8.0) for k in range(count)]
    return draft_all(assess(scene_of(states), JUNCTION, DEFAULTS), ()).decisions


@pytest.mark.parametrize("count", [1, FEW + 1])
def test_a_grid_spans_the_route_and_has_the_ceilings_corners(count):
    decisions = drafts(count)
    grids = resampled(decisions, DEFAULTS)
    for cav in (each.cav for each in decisions):
        position = grids[cav.id].position
        assert (position[0], position[-1]) == (cav.position, cav.ahead[-1])
        assert np.diff(position).min() > 1e-3
        corners = set(cav.ceiling.corners[cav.ceiling.corners > cav.position + 0.01])
        assert corners
        assert corners <= set(position)


def test_a_crowd_has_fewer_samples_each_but_begins_as_finely():
    decisions = drafts(FEW + 1)
    few, many = (resampled(each, DEFAULTS)["0"] for each in (decisions[:FEW], decisions))
    assert len(many.time) < 0.8 * len(few.time)
    assert many.time[1] == pytest.approx(few.time[1], abs=0.05)
