import numpy as np
import pytest
import shapely
from scripted_runs import JUNCTION, Drive, scripted_run

from cav_coordinator.analysis import encounters
from cav_coordinator.analysis.audit import audit_run


def audited(*drives, duration=30.0):
    return audit_run(scripted_run(drives, duration))


def gaps_by_polygons(trace, window):
    """Every sample against every other."""
    corners = (np.array([1, 1, -1, -1]) * trace.length[:, None] / 2) + 1j * (
        np.array([1, -1, -1, 1]) * trace.width[:, None] / 2
    )
    corners = corners * np.exp(1j * trace.yaw)[:, None] + (trace.x + 1j * trace.y)[:, None]
    shapes = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    least = {}
    for a, b in shapely.STRtree(shapes).query(shapes, "intersects").T:
        gap, pair = round(trace.time[b] - trace.time[a], 4), (trace.id[a], trace.id[b])
        if pair[0] != pair[1] and 0 <= gap <= window:
            least[pair] = min(least.get(pair, (np.inf,)), (gap, trace.time[b]))
    return least


@pytest.mark.parametrize("seed", range(6))
def test_gaps_and_contacts_agree_with_polygons(seed, monkeypatch):
    monkeypatch.setattr(encounters, "BLOCK", 150)  # so that encounters straddle blocks
    random = np.random.default_rng(seed)
    drives = [
        Drive(
            f"v{k}",
            str(random.choice(list(JUNCTION.routes))),
            tuple((4 * n, max(random.uniform(-3, 20), 0)) for n in range(4)),
            str(random.choice(["cav", "hdv"])),
            random.uniform(30, 70),
            round(random.uniform(0, 6), 1),
            random.uniform(3, 12),
            random.uniform(1.5, 2.6),
        )
        for k in range(12)
    ]
    run = scripted_run(drives, 18)
    audit, expected = audit_run(run), gaps_by_polygons(run.world.trace, 3.0)
    cavs = {drive.id for drive in drives if drive.kind == "cav"}
    with_cav = {pair: found for pair, found in expected.items() if cavs & set(pair)}
    touching = {frozenset(pair) for pair, (gap, _) in expected.items() if gap == 0}
    assert len(with_cav) > 5
    assert {(g.first, g.second): (g.gap, g.time) for g in audit.time_gaps} == with_cav
    assert {frozenset(c.vehicles) for c in audit.collisions} == {p for p in touching if p & cavs}
    assert {frozenset(c.vehicles) for c in audit.human_contacts} == {
        pair for pair in touching if not pair & cavs
    }


def test_a_follower_is_as_far_behind_as_its_bumper_gap_takes():
    audit = audited(Drive("lead", "west_straight", position=19.7), Drive("next", "west_straight"))
    assert [(g.first, g.second, g.gap) for g in audit.time_gaps] == [("lead", "next", 1.5)]
    assert not audit.collisions


def test_opposing_lanes_have_no_gap():
    assert not audited(Drive("a", "west_straight"), Drive("b", "east_straight")).time_gaps


def test_hard_braking_counts_once_an_episode_and_only_past_the_limit():
    twice = ((0, 13), (1, 13), (2, 8), (5, 13), (6, 8))
    audit = audited(
        Drive("hard", "west_straight", twice),
        Drive("at limit", "east_straight", ((0, 13), (2, 6))),
        Drive("human", "north_right", twice, "hdv"),
    )
    assert audit.motions["hard"].emergency_brakes == (1.0, 5.0)
    assert audit.motions["hard"].max_braking == pytest.approx(5)
    assert not audit.motions["at limit"].emergency_brakes
    assert not audit.motions["human"].emergency_brakes


def test_inching_forward_is_one_stop_and_starting_from_rest_is_none():
    speeds = (
        (0, 0),
        (2, 4),
        (4, 0),
        (9, 0),
        (10, 0.3),
        (11, 0),
        (12, 0),
        (14, 4),
        (16, 0),
        (17, 4),
    )
    motion = audited(Drive("a", "west_left", speeds)).motions["a"]
    assert motion.stops == (4.0, 16.0)
    assert motion.longest_standstill == pytest.approx(5.5)
    assert not motion.stops_in_conflict_area


@pytest.mark.parametrize(("past_hold", "stops"), [(0.0, 0), (8.0, 1), (60.0, 0)])
def test_a_stop_blocks_only_inside_the_conflict_area(past_hold, stops):
    hold = JUNCTION.conflict_area(JUNCTION.route("west_left")).hold
    drive = Drive("a", "west_left", ((0, 4), (2, 0)), position=hold + past_hold - 4)
    assert len(audited(drive).motions["a"].stops_in_conflict_area) == stops


def test_a_trace_of_no_row_or_one():
    assert not audited().motions
    assert audited(Drive("a", "west_left"), duration=0).motions["a"].longest_standstill == 0
