"""Stacked zones answer as the zones themselves do."""

from itertools import product

import numpy as np

from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.zone_tables import ZoneTables, delay, limit
from cav_coordinator.road.zones import cav_body, critical_zone

ROUTES = [four_way().route(name) for name in ("west_left", "west_right", "south_straight")]
BODIES = tuple(cav_body(route, *size) for route, size in product(ROUTES, [(4.8, 1.9), (12, 2.5)]))


def test_a_stack_gives_each_zones_limits_and_delays():
    tables, rng, met = ZoneTables(BODIES), np.random.default_rng(0), 0
    for second, (k, first) in product(BODIES, enumerate(BODIES)):
        stack, zone = tables.ahead_of(second, {k}).stack, critical_zone(first, second)
        for position, cell in zip(rng.uniform(-5, 190, 40), rng.integers(0, 340, 40), strict=True):
            expected = zone.limit(position, cell) if zone else np.inf
            assert limit(stack, k, position, cell) == expected
        if zone:
            left, met = first.route.edges / 10, met + 1
            expected, found = second.route.unbounded(), second.route.unbounded()
            zone.delay(expected, left)
            delay(stack, k, found, left, 1.5)
            assert found.tolist() == (expected + 1.5).tolist()
    assert 0 < met < len(BODIES) ** 2


def test_only_the_zones_that_are_asked_for_are_worked_out():
    tables = ZoneTables(BODIES)
    assert list(tables.ahead_of(BODIES[0], {1}).zones) == [1]
    assert list(tables.ahead_of(BODIES[0], {1, 2}).zones) == [1, 2]
