"""A human's envelopes, against Eqs. (18)-(21) and Appendix A worked out apart."""

import math

import numpy as np
import pytest
from sightings import JUNCTION, sighted

from cav_coordinator.parameters import Parameters
from cav_coordinator.traffic.matching import open_routes
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.prediction import predict

LIMIT = 13.889


def envelope(route, position, speed, start=0.0, settings=None, **more):
    seen = sighted(route, position, speed, route=route, **more)
    parameters = Parameters().updated(settings or {})
    (only,) = predict(seen, open_routes(JUNCTION, seen, ()), 0.0, start, parameters).envelopes
    return only


@pytest.mark.parametrize("speed", [2.0, 9.0, LIMIT, 17.0])
@pytest.mark.parametrize(("gamma", "omega"), [(1.5, 0.02), (0.5, 0.1)])
def test_the_earliest_time_integrates_the_fastest_speed(speed, gamma, omega):
    settings = {"human_acceleration": gamma, "human_distance_error": omega}
    found = envelope("west_straight", 20.0, speed, settings=settings)
    distance = np.arange(0.005, 100, 0.01)
    speeds = np.minimum(np.sqrt(speed**2 + 2 * gamma * distance), max(1, speed / LIMIT) * LIMIT)
    expected = (1 - omega) * (0.01 / speeds).sum()
    assert found.earliest[found.route.cell(120)] == pytest.approx(expected, rel=2e-3)


def test_a_cyclist_is_expected_to_stay_slow_but_may_turn_out_as_fast_as_a_car():
    car, cyclist = (
        envelope("west_straight", 20.0, 6.0, kind=k) for k in (Kind.VEHICLE, Kind.CYCLIST)
    )
    there = car.route.cell(95)
    assert cyclist.earliest[there] == pytest.approx(75 / (1.25 * 6.0), rel=0.02)
    assert cyclist.soonest[there] == car.soonest[there] < car.earliest[there] < 7.5


def test_a_bend_caps_the_speed():
    found = envelope("west_left", 20.0, 12.0, settings={"human_distance_error": 0})
    taken = found.earliest[found.route.cell(95)] - found.earliest[found.route.cell(85)]
    assert 10 / taken == pytest.approx(math.sqrt(3.0 * 17), rel=1e-3)


def test_the_latest_time_eases_off_and_is_stretched():
    found = envelope("west_straight", 20.0, LIMIT)
    expected = 1.02 * (LIMIT - math.sqrt(LIMIT**2 - 2 * 0.5 * 50)) / 0.5
    assert found.latest[found.route.cell(70)] == pytest.approx(expected, rel=1e-3)


def test_times_count_from_the_plans_start():
    now, later = (envelope("west_left", 20.0, 10.0, start) for start in (0.0, 0.3))
    assert later.earliest == pytest.approx(now.earliest - 0.3)
    assert later.latest == pytest.approx(now.latest - 0.3)


def test_envelopes_are_nested_and_never_run_backwards():
    rng = np.random.default_rng(0)
    for _ in range(200):
        route, position = rng.choice(list(JUNCTION.routes)), rng.uniform(0, 160)
        speed = rng.choice([0.0, rng.uniform(0, 18)])
        found = envelope(route, position, speed, acceleration=rng.uniform(-5, 3))
        tables = np.array([found.soonest, found.earliest, found.latest])[:, 1:]
        assert np.isfinite(tables).all()
        assert (np.diff(tables, axis=0) >= 0).all()
        assert (np.diff(tables, axis=1) >= 0).all()


def test_where_a_human_is_sure_to_get_and_where_it_looks_like_stopping():
    found = envelope("west_straight", 20.0, 12.0, acceleration=-3.0)
    assert (found.min_reach, found.stop) == pytest.approx((20 + 144 / 12, 20 + 144 / 6))
    assert envelope("west_straight", 20.0, 12.0, acceleration=-1.5).stop == math.inf, "easing off"
    assert envelope("west_straight", 20.0, 12.0).stop == math.inf
    assert envelope("west_left", 30.0, 12.0, acceleration=-1.3).stop == math.inf, "for the bend"


def test_the_path_set_opens_from_the_measured_offset_up_to_the_lanes_edges():
    found = envelope("west_straight", 20.0, 10.0, offset=0.6)
    low, high = found.offset_bounds(np.array([20.0, 23, 30, 90]), math.atan(0.1))
    assert low == pytest.approx([0.6, 0.3, -0.4, -1.05])
    assert high == pytest.approx([0.6, 0.9, 1.05, 1.05])


def test_the_path_set_holds_a_human_who_is_over_the_line():
    assert envelope("west_straight", 20.0, 10.0, offset=1.3).lateral_range[1] == pytest.approx(1.3)


def test_speed_rules_out_a_turn():
    seen = sighted("west_straight", 73.0, LIMIT)
    human = predict(seen, open_routes(JUNCTION, seen, ()), 0.0, 0.0, Parameters())
    assert [each.route.name for each in human.envelopes] == ["west_straight"]
