import numpy as np
from scripted_runs import Drive, queueing_traffic, scripted_run

from cav_coordinator.analysis.audit import audit_run
from cav_coordinator.analysis.report import render_report
from cav_coordinator.analysis.report_data import TOLERANCES, report_data
from cav_coordinator.analysis.summary import summarise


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
