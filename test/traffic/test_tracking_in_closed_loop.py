"""Faults of perception that must not make a CAV stop for nothing."""

from dataclasses import replace

import pytest
from closed_loop_cases import cav, play

from cav_coordinator.traffic.observations import Kind, PerceivedObject
from cav_coordinator.traffic.scene import Observer

ABSURD = PerceivedObject("wall", 30, 30, 0, 0, length=500)
FAULTS = {
    "late clock": lambda scan: replace(scan, stamp=scan.stamp - 0.4),
    "early clock": lambda scan: replace(scan, stamp=scan.stamp + 0.5),
    "doubles": lambda scan: replace(scan, objects=scan.objects * 2),
    "an absurd object": lambda scan: replace(scan, objects=(*scan.objects, ABSURD)),
    "wrong labels": lambda scan: replace(
        scan, objects=tuple(replace(seen, kind=Kind.PEDESTRIAN) for seen in scan.objects)
    ),
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_cavs_drive_on_through_a_sensors_fault(fault):
    def hear(_, heard):
        return replace(heard, perception=tuple(map(fault, heard.perception)))

    cavs = cav("a", "west_straight", 30, 13), cav("b", "west_straight", 5, 13)
    noise = {"position_noise": 0.3, "speed_noise": 0.4, "dropout": 0.2}
    run = play(*cavs, hear=hear, perception=noise, duration=16)
    run.ends_well()
    assert max(run.motion(name).max_braking for name in "ab") < 1


def test_rule_6_a_silent_cav_that_stands_at_its_hold_point_holds(monkeypatch):
    scenes, scene = [], Observer.scene
    monkeypatch.setattr(
        Observer, "scene", lambda *given: scenes.append(scene(*given)) or scenes[-1]
    )
    run = play(cav("a", "south_straight", 0, 10, silent=[[0.05, 99]]), duration=14)
    assert run.speed("a", 14) == pytest.approx(0, abs=0.01)
    assert [(human.id, human.holds) for human in scenes[-1].humans] == [("a", True)]
