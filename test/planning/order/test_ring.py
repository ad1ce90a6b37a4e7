"""A roundabout is several merges."""

import pytest
from closed_loop_cases import cav, play, scripted

pytest.importorskip("libsumo", reason="needs the sumo extra")

RING = {"layout": "roundabout"}
MERGED = 81.0  # m along any route


def far_round_the_ring(**keys):
    far = cav("far", "west_left", 0, 8)
    return play(far, cav("a", "east_right", 0, 11, depart=6), junction=RING, **keys)


def test_a_cav_enters_ahead_of_a_committed_one_that_is_far_round_the_ring():
    run = far_round_the_ring()
    run.ends_well()
    assert run.commits("far") < run.commits("a")
    assert run.passes("a", MERGED) < run.passes("far", 120)
    assert max(trip.delay for trip in run.world.trips) < 2
    assert run.least_gap >= 1.1


@pytest.mark.parametrize("deaf", ["a", "far"])
def test_the_two_stay_apart_if_either_hears_nothing_more(deaf):
    granted = far_round_the_ring().commits("a")
    run = far_round_the_ring(
        deliver=lambda now, profile: profile.vehicle != deaf or not granted <= now < granted + 6
    )
    run.ends_well()
    assert not run.interventions


def test_a_cav_on_the_ring_does_not_stop_for_a_driver_who_waits_at_the_edge_of_it():
    stops = [[0, 0], [11.5, 0], [13.5, 1], [15.5, 0]]
    driver = scripted("h", "east_left", 67.3, stops)
    run = play(cav("a", "west_left", 0, 8), driver, junction=RING)
    run.ends_well(stranded=["h"])
    assert not run.motion("a").stops
