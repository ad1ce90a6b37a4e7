"""The tracks and the detections of a scan as tables, which the kernels update row by row."""

from typing import Annotated

import numpy as np

from cav_coordinator.arrays import Table

RESIDUALS = 32  # scans of a track from which its own noise is judged
LOOKS = 9  # scans from which its size and kind are judged
SMALL_LENGTH, SMALL_WIDTH = 2.8, 1.3  # m, within which a box may be a walker or a cyclist

TRACK = np.dtype(
    [
        # Evidence. Times are on the sensor's clock.
        ("born", float),
        ("origin", complex),  # where it was first seen
        ("stamp", float),  # of the last scan that showed it
        ("hits", np.intp),
        ("misses", np.intp),  # whole scans since `stamp`
        ("missed_at", float),  # the first of those
        # The Kalman filter. It moves along `heading`, which is of unit length.
        ("point", complex),
        ("heading", complex),
        ("speed", float),
        ("acceleration", float),
        *((name, float) for name in ("pp", "pv", "pa", "vv", "va", "aa")),  # its covariance
        ("heading_variance", float),
        ("surprise", float),  # the mean of the last speed innovations, in standard deviations
        # Which way it goes
        ("sense", float),  # evidence that `heading` is not the wrong way round
        ("trail", complex),  # where it was a while ago
        # Whether it goes at all
        ("motion", float),  # evidence that it does
        ("moving", bool),
        ("rest", complex),  # its mean place since it has stood
        ("rested", float),  # the scans in that mean
        # The line through its last places, as weighted sums
        ("line_weight", float),
        ("line_mean", complex),  # of the places
        ("line_age", float),  # their mean age
        ("line_spread", float),  # the sum of squares of their times, about the mean
        ("line_moment", complex),  # that of the products of time and place
        ("line_miss", complex),  # how far the last few lie from the line, in the mean
        ("drifts", bool),  # the line shows motion
        # Noise, as standard deviations, and what it is judged from
        ("position_noise", float),
        ("speed_noise", float),
        ("residuals", float, (4, RESIDUALS)),
        ("last_point", complex),
        ("last_facing", complex),
        ("last_length", float),
        ("last_speed", float),
        ("last_rise", float),
        ("last_turn", float),
        ("last_step", float),
        # What it is
        ("length", float),
        ("width", float),
        ("cover", float, (2,)),  # the length and width of its last box, if that was joined
        ("sizes", float, (2, LOOKS)),
        ("kinds", np.intp, (LOOKS,)),
    ],
    align=True,
)

DETECTION = np.dtype(
    [
        ("point", complex),
        ("facing", complex),  # of unit length
        ("speed", float),  # along `facing`
        ("length", float),
        ("width", float),
        ("kind", np.intp),
        ("source", np.intp),  # its index in `Scan.objects`
        ("joined", bool),  # it covers several objects
    ],
    align=True,
)
Tracks = Annotated[Table, TRACK]
Detections = Annotated[Table, DETECTION]


def is_small(length: float, width: float) -> bool:
    return max(length, width) < SMALL_LENGTH and min(length, width) < SMALL_WIDTH
