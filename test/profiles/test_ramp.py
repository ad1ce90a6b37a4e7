"""A ramp's closed forms against small steps."""

import math

import numpy as np
import pytest

from cav_coordinator.profiles.ramp import Ramp, squared_speeds

RAMPS = [
    Ramp(13.0, 2.0, -3.5, 2.5),
    Ramp(1.0, 0.0, -3.5, 1.5),  # at rest before the target is reached
    Ramp(8.0, -3.0, -1.0, 2.5),  # the target is higher
    Ramp(8.0, 1.0, -6.0, math.inf),
]


def stepped(ramp, step=1e-4):
    time = np.arange(0, 10, step)
    acceleration = np.maximum(ramp.acceleration - ramp.jerk * (time + step / 2), ramp.target)
    speed = np.maximum(ramp.speed + acceleration.cumsum() * step, 0.0)
    return time, speed.cumsum() * step, speed


@pytest.mark.parametrize("ramp", RAMPS)
def test_a_ramp_agrees_with_small_steps(ramp):
    time, distance, speed = stepped(ramp)
    for k in (3000, 9000, 25000):
        assert ramp.after(time[k]) == pytest.approx((distance[k], speed[k]), abs=5e-3)
    assert ramp.stop_distance == pytest.approx(distance[-1], abs=5e-3)
    moving = speed > 0.3
    assert np.sqrt(squared_speeds(ramp, 0, distance[moving])) == pytest.approx(
        speed[moving], abs=0.02
    )
    assert squared_speeds(ramp, 0, distance[-1:] + 1.0) < 0
