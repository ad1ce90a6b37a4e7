"""A sighting's indicator is steady, whatever the lamp and the sensor do."""

from itertools import groupby

import pytest
from sightings import JUNCTION

from cav_coordinator import Coordinator, Indicator, Observations, PerceivedObject, Perception
from cav_coordinator.traffic.tracking.tracker import Tracker

REPORTS = {"?": Indicator.UNKNOWN, ".": Indicator.NONE, "L": Indicator.LEFT, "R": Indicator.RIGHT}
LETTERS = {side: letter for letter, side in REPORTS.items()}


def car(time, indicator):
    return PerceivedObject("h", -80 + 3 * time, -2.0, 0.0, 3.0, indicator=indicator)


@pytest.mark.parametrize(
    ("reports", "phases"),
    [
        ("....." + "LLL......." * 4, ".L"),
        ("LLLL.....    .LLL", "L"),
        ("LLLL" + "?" * 20 + "LL", "L"),
        ("LLLL" + "." * 11, "L."),
        ("LL..RR..", "LR"),
        ("??RR" + "?" * 32, "?R?"),
    ],
)
def test_blinking_and_dropouts_do_not_show(reports, phases):
    """One letter a scan; a space is a dropout."""
    tracker, shown = Tracker(JUNCTION), []
    for k, letter in enumerate(reports):
        objects = (car(k / 10, REPORTS[letter]),) if letter != " " else ()
        tracker.see([Perception(k / 10, objects)], k / 10)
        tracker.report()
        (track,) = tracker.tracks
        shown.append(LETTERS[track.sighting.indicator])
    assert "".join(letter for letter, _ in groupby(shown)) == phases


@pytest.mark.parametrize("bad", [7, "left", None, float("nan"), [2]])
def test_an_object_with_a_bad_indicator_is_mended(bad):
    scan = Perception(0.0, (car(0.0, bad),))
    status = Coordinator(JUNCTION).step(0.0, Observations(perception=(scan,))).status
    assert (status.mended, status.humans) == (1, 1)
    assert not status.dropped
