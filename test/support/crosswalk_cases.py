"""A crosswalk on the default `four_way`, and people at it."""

import numpy as np

from cav_coordinator.road.overlap import Boxes, boxes_overlap


def crosswalk_at(x, **more):
    """A `junction` with a crosswalk across the west-east road."""
    return {"crosswalks": [{"points": [[x, -4], [x, 4]], "width": 3}], **more}


def waits(x, until=99, side=-1, pace=1.5, **more):
    """Stands at the south kerb, or with `side=1` at the north one, and then crosses."""
    kerb = [x, 4.6 * side]
    waypoints = [[0, *kerb], [until, *kerb], [until + 12 / pace, x, -7.4 * side]]
    return {"id": "walker", "waypoints": waypoints, **more}


def stood_on_it(run, name):
    rows, (crosswalk,) = run.world.trace.of(name), run.junction.crosswalks
    boxes = Boxes(rows.x, rows.y, rows.yaw, rows.length / 2, rows.width / 2)
    strip = Boxes(*crosswalk.strip[:2], crosswalk.strip.yaw, *crosswalk.strip[4:])
    return bool((boxes_overlap(boxes, strip) & (rows.speed < 0.2)).any())


def speed_at(run, name, x):
    """Of an eastbound vehicle, as its front gets there."""
    rows = run.world.trace.of(name)
    return float(rows.speed[np.flatnonzero(rows.x + rows.length / 2 >= x)[0]])
