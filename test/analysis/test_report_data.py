import copy
from dataclasses import replace

import numpy as np
from scripted_runs import JUNCTION, Drive, queueing_traffic, scripted_run

from cav_coordinator.analysis.audit import audit_run
from cav_coordinator.analysis.report import render_report
from cav_coordinator.analysis.report_data import TOLERANCES, report_data
from cav_coordinator.analysis.summary import summarise
from cav_coordinator.profiles.plan import Forecast, Status
from cav_coordinator.road.crosswalk import Crosswalk
from cav_coordinator.simulation.records import Cycle


def test_thinned_series_stay_close_to_the_trace_and_keep_a_short_peak():
    speeds = ((0, 10), (3, 10), (3.1, 9.4), (8, 0), (12, 0), (16, 8))
    run = scripted_run([Drive("a", "west_left", speeds)])
    trace = run.world.trace
    (vehicle,) = report_data(run, audit_run(run))["vehicles"]
    series = {name: np.cumsum(steps) / 100 for name, steps in vehicle["series"].items()}
    assert len(series["time"]) < len(trace) / 2
    for name in ("x", "y", "position", "speed"):
        drawn = np.interp(trace.time, series["time"], series[name])
        assert np.abs(drawn - getattr(trace, name)).max() <= TOLERANCES[name] + 0.005
    assert series["acceleration"].min() == -6
    assert series["limit"].min() == round(np.sqrt(2 * 17), 2)


def test_the_page_of_400_vehicles_is_small():
    run = scripted_run(queueing_traffic(400, 1.0), 400)
    audit = audit_run(run)
    assert len(render_report(run, audit, summarise(run, audit))) < 500_000


def test_an_envelope_ends_when_its_human_has_gone():
    forecast = Forecast("h", "west_left", *np.array([[0.0, 10.0]] * 5))
    cycles = [Cycle(0.0, 0, 1, 1, 1, "idle", forecasts=(forecast,))]
    cycles += [Cycle(0.5, 0, 1, 1, 1, "idle"), Cycle(1.0, 0, 0, 1, 1, "idle")]
    run = scripted_run([Drive("h", "west_left", kind="hdv")], cycles=cycles)
    assert [each["until"] for each in report_data(run, audit_run(run))["forecasts"]] == [1.0]


def test_emergencies_withheld_plans_and_an_interruption_are_events():
    braking = [("a",), ("a",), ("a", "b")]
    cycles = [
        Cycle(k, 2, 0, 1, 1, "emergency", details=Status(braking_hard=names))
        for k, names in enumerate(braking)
    ]
    run = scripted_run(
        [Drive("a", "west_left")], 4, cycles=[*cycles, Cycle(3, 2, 0, 1, 1, "withheld")]
    )
    run = replace(run, completed=False)
    events = report_data(run, audit_run(run))["events"]
    assert [event["time"] for event in events] == [0, 2, 3, 4]
    for event, words in zip(events, ["crash: a", "crash: b", "late", "interrupted"], strict=True):
        assert words in event["text"]


def test_the_top_view_gets_the_crosswalks():
    junction = copy.copy(JUNCTION)
    junction.crosswalks = [Crosswalk([[-20, -4], [-20, 4]], 4)]
    run = scripted_run([Drive("a", "west_left")], 2, junction)
    drawn = report_data(run, audit_run(run))["crosswalks"]
    assert drawn == [{"points": [[-20, -4], [-20, 4]], "width": 4}]
