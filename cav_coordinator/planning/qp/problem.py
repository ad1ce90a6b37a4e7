"""The problem of Eq. (30) as three tables: the CAVs, their samples end to end, and the time gaps.

The unknowns are the time and the lethargy at each sample, one slack for each pair of vehicles, and
one for each CAV's jerk limit. `linearisation.py` makes a QP of it; `nlp.py` solves it as it stands.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from cav_coordinator.arrays import Floats, Ints, Table
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.trajectory import Trajectory

CAV = np.dtype(
    [
        ("first", np.intp),  # of its samples
        ("last", np.intp),
        ("first_acceleration", float),
        ("reference_speed", float),
        ("max_acceleration", float),
        ("max_braking", float),
        ("gentle", bool),  # a human is close behind, so braking costs more
    ],
    align=True,
)
SAMPLE = np.dtype(
    [
        ("position", float),
        ("speed", float),  # drivable; what is linearised about
        ("top_speed", float),
        ("lowest_speed", float),
        ("deadline", float),
        # Of the acceleration, into the step from here. Infinite for a CAV with no jerk limit.
        ("max_change", float),
    ]
)
GAP = np.dtype(  # Eq. (27): time at `enter` - time at `leave` + slack >= gap
    [
        # A place is the sample at which a step starts, and a share of that step.
        ("enter", np.intp),
        ("enter_share", float),
        ("leave", np.intp),  # -1: the first vehicle's time is fixed, and counted into `gap`
        ("leave_share", float),
        ("gap", float),
        ("slack", np.intp),
    ]
)
Cavs = Annotated[Table, CAV]
Samples = Annotated[Table, SAMPLE]
Gaps = Annotated[Table, GAP]


@dataclass(frozen=True, eq=False)
class Problem:
    """One cycle's problem. A step runs from one sample to the next of the same CAV."""

    parameters: Parameters
    cavs: Cavs
    samples: Samples
    gaps: Gaps
    gap_slacks: int

    @property
    def speed(self) -> Floats:
        return np.array(self.samples["speed"])

    @property
    def owner(self) -> Ints:
        """The CAV of each sample."""
        return np.repeat(np.arange(len(self.cavs)), self.cavs["last"] - self.cavs["first"] + 1)

    @property
    def step(self) -> Ints:
        """The sample at which each step starts."""
        return np.delete(np.arange(len(self.samples)), self.cavs["last"])

    def trajectories(self, speed: Floats) -> list[Trajectory]:
        position = np.array(self.samples["position"])
        spans = (slice(first, last + 1) for first, last, *_ in self.cavs.tolist())
        return [Trajectory.from_speeds(position[span], speed[span]) for span in spans]
