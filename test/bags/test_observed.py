"""What a replay makes of the modes that the CAVs reported."""

import pytest

from cav_coordinator import CavState, Mode, Observations, Parameters, Profile
from cav_coordinator.bags.observed import Observed
from cav_coordinator.bags.route_matcher import RouteMatcher
from cav_coordinator.road.four_way import four_way


@pytest.mark.parametrize(("life", "counts"), [(1e-3, (0, 1)), (0.15, (1, 0))])
def test_a_spell_on_sight_is_no_expiry(life, counts):
    junction = four_way()
    observed = Observed(junction, RouteMatcher(junction))
    observed.sent.add([Profile("a", "west_straight", 1, 0.0, life, None, 0, 80.0)], 0.0)
    for k in range(10):
        mode = Mode.TRACKING if k / 10 < life else Mode.FALLBACK
        state = CavState("a", k / 10, k - 80.0, -2, 0, 10, "west_straight", mode=mode, plan_id=1)
        observed.add(k / 10, Observations((state,)), 0.0)
    (trip,) = observed.record(Parameters(), 1.0).trips
    assert (trip.expiries, trip.on_sight) == counts
