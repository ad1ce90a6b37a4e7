import numpy as np
import pytest

from cav_coordinator.road.centre_line import route_from_points
from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.speed_ceiling import speed_ceiling

JUNCTION = four_way()


def winding_route(random):
    heading = np.cumsum(np.repeat(random.uniform(-0.25, 0.25, 8), 6))
    points = np.cumsum(3 * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)
    return route_from_points("winding", points, np.repeat(random.uniform(4, 25, 6), 8))


@pytest.fixture(params=[*range(20), "west_left", "west_straight", "west_right"])
def case(request):
    """A route, and the top speed, lateral acceleration, acceleration and braking on it."""
    if isinstance(request.param, str):
        return JUNCTION.route(request.param), np.inf, 2.0, 2.0, 3.5
    random = np.random.default_rng(request.param)
    return winding_route(random), *random.uniform((5, 0.5, 0.5, 1), (30, 4, 4, 6))


def test_it_is_nowhere_above_a_limit(case):
    route, top, lateral, _, _ = case
    squared = np.array([speed_ceiling(*case).at(position) for position in route.position])
    assert (squared > 0).all()
    assert (squared <= np.minimum(route.speed_limit, top) ** 2 + 1e-9).all()
    assert (squared * np.abs(route.curvature) <= lateral + 1e-9).all()


def test_it_can_be_driven(case):
    ceiling, (*_, acceleration, braking) = speed_ceiling(*case), case
    needed = np.diff(ceiling.squared) / np.diff(ceiling.edges) / 2
    assert -braking - 1e-9 <= needed.min() <= needed.max() <= acceleration + 1e-9


def test_it_gives_away_little_time(case):
    route, top, lateral, acceleration, braking = case
    ahead = route.position[None, :] - route.position[:, None]
    allowed = np.minimum(route.top_speed(lateral), top) ** 2
    best = (allowed + 2 * np.maximum(braking * ahead, -acceleration * ahead)).min(axis=1)
    ceiling = speed_ceiling(*case)
    own = np.interp(route.position, ceiling.edges, ceiling.squared)
    assert np.mean(own**-0.5) <= 1.04 * np.mean(best**-0.5)


def test_a_line_under_it_at_the_corners_is_under_it_everywhere(case):
    ceiling = speed_ceiling(*case)
    samples = np.union1d(ceiling.corners, ceiling.edges[[0, -1]])
    line = np.interp(ceiling.edges, samples, [ceiling.at(position) for position in samples])
    assert (line <= ceiling.squared + 1e-3).all()
