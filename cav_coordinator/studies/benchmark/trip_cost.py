"""The cost of what was really driven, from a run's trace and apart from any solver's model."""

import numpy as np

from cav_coordinator.simulation.records import Run


def driven_cost(run: Run) -> float:
    """The sum over the CAVs of the time integrals that Eqs. (32)-(37) stand for.

    Jerk is the change from one period's mean acceleration to the next's. Taken at finer steps, it
    would grow without bound, as a profile's acceleration is constant from sample to sample.
    """
    p, total = run.scenario.parameters, 0.0
    trips = {trip.id: trip for trip in run.world.trips}
    for spec in run.scenario.vehicles:
        if spec.kind != "cav":
            continue
        rows = run.world.trace.of(spec.id)
        step = np.diff(rows.time)
        total += p.acceleration_weight * float((np.diff(rows.speed) ** 2 / step).sum())
        speed = np.interp(np.arange(rows.time[0], rows.time[-1], p.period), rows.time, rows.speed)
        total += p.jerk_weight * float((np.diff(speed, 2) ** 2).sum()) / p.period**3
        if p.cost == "travel_time":
            total += p.time_weight * trips[spec.id].travel_time
        else:
            error = (rows.speed - (spec.reference_speed or rows.speed_limit)) ** 2
            total += p.speed_weight * float((error[1:] + error[:-1]) @ step) / 2
    return total
