"""A cyclist that queues."""

import pytest
from closed_loop_cases import play, scripted

RIDE = {"id": "bike", "kind": "cyclist", "waypoints": [[0, -80, -2], [20, 20, -2]]}


@pytest.mark.parametrize(("queues", "contacts"), [(True, 0), (False, 1)])
def test_it_waits_behind_a_car_in_its_lane_only_if_it_queues(queues, contacts):
    car = scripted("car", "west_straight", 35, [[0, 0], [8, 0], [12, 8]])
    run = play(car, obstacles=[{**RIDE, "queues": queues}], duration=18)
    assert len(run.audit.human_contacts) == contacts
    speed = run.world.trace.of("bike").speed
    assert (speed.min() < 0.1, speed[-1]) == (queues, pytest.approx(5))


def test_it_stays_blind_to_a_car_that_stands_across_its_way():
    car = scripted("car", "north_straight", 92, 0)
    run = play(car, obstacles=[{**RIDE, "queues": True}], duration=18)
    assert len(run.audit.human_contacts) == 1
