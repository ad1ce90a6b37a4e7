"""One planning cycle: from what has been observed to checked profiles."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from cav_coordinator.errors import InputError
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.preparation import prepare
from cav_coordinator.planning.proposal import propose
from cav_coordinator.planning.publishing import publish
from cav_coordinator.planning.qp.rti import optimise
from cav_coordinator.planning.schedule import draft_all, revise_all
from cav_coordinator.planning.stopwatch import Stopwatch
from cav_coordinator.profiles.plan import Plan
from cav_coordinator.road.junction import Junction
from cav_coordinator.safety.monitor import monitor
from cav_coordinator.safety.situation import assess
from cav_coordinator.traffic.observations import Observations
from cav_coordinator.traffic.scene import Observer
from cav_coordinator.traffic.validation import form_fault, is_number

MAX_PLAN_ID = 2**51  # a higher one is nobody's, and its commitments would not fit a message
MAX_TIME = 1e12  # s; plan ids count milliseconds


class Coordinator:
    """Plans for one junction. The same calls give the same plans: no clock decides anything.

    For its first 2 s it commits nobody, in case a CAV that it has yet to hear was committed by an
    earlier coordinator. `first` says that there was none, as in a simulation.
    """

    def __init__(
        self, junction: Junction, parameters: Parameters | None = None, *, first: bool = False
    ) -> None:
        self.junction = junction
        self.parameters = parameters or Parameters()
        prepare(junction, self.parameters)
        self._plan_id = 0
        self.reset()
        self._observer = Observer(junction, first=first)

    def reset(self) -> None:
        """Forget all vehicles. Commitments are picked up again from the CAVs' states."""
        self._observer = Observer(self.junction)
        self._order: tuple[str, ...] = ()
        self._now = -math.inf

    def outgrow(self, plan_id: int) -> None:
        """Give all later plans higher ids than this one, and so later commitments higher ranks."""
        if plan_id < MAX_PLAN_ID:
            self._plan_id = max(self._plan_id, plan_id)

    def step(self, now: float, observations: Observations) -> Plan:
        """Plan from all that has been observed up to `now`. A `now` that jumps back resets.

        Arguments of the wrong form raise `InputError`, and change nothing. A bad observation is
        dropped or mended, and counted in the plan's status.
        """
        now, observations = _checked(now, observations)
        if now < self._now:
            self.reset()
        self._now, parameters = now, self.parameters
        for state in observations.cavs:  # its plan may be from before the clock jumped back
            if _may_be_later(state, self._plan_id) and not form_fault(state):
                self.outgrow(int(state.plan_id))
        self._plan_id = max(round(now * 1000), self._plan_id) + 1

        # Tracks on routes, human envelopes, and each CAV as it will be when the plan starts
        stopwatch = Stopwatch()
        scene = self._observer.scene(now, observations, parameters)
        stopwatch.lap("scene")
        # The occupancies and critical zones, the crossing order, and a draft for each CAV
        situation = assess(scene, self.junction, parameters)
        drafts = draft_all(situation, self._order)
        stopwatch.lap("order and drafts")
        # One real-time iteration on the QP
        optimised = optimise(drafts.decisions, parameters)
        stopwatch.lap("optimise")
        # The planner proposes the best that fits, and the monitor has the last word
        schedule = revise_all(situation, drafts, optimised.trajectories)
        checked = monitor(situation, propose(self._plan_id, schedule, situation))
        stopwatch.lap("check")

        tracks = self._observer.cav_tracks
        plan = publish(self._plan_id, now, situation, schedule, checked, optimised, tracks)
        stopwatch.lap("publish")
        self._order = plan.order
        status = replace(plan.status, stage_ms=stopwatch.laps, bad_responses=scene.bad_responses)
        return replace(plan, status=status)


def _may_be_later(state: object, plan_id: int) -> bool:
    own = getattr(state, "plan_id", None)
    return not isinstance(own, int) or own > plan_id


def _checked(now: float, observations: Observations) -> tuple[float, Observations]:
    if not is_number(now):
        raise InputError(f"now must be a number of seconds, not {type(now).__name__}")
    if not abs(now) <= MAX_TIME:
        raise InputError(f"now must be finite and within {MAX_TIME:g} s of zero, not {now}")
    if not isinstance(observations, Observations):
        raise InputError(f"observations must be Observations, not {type(observations).__name__}")
    order = None if observations.order is None else _tuple(observations.order, "order", "ids")
    if order and not all(isinstance(name, str) for name in order):
        raise InputError("observations.order must hold ids, which are text")
    cavs = _tuple(observations.cavs, "cavs", "CavState")
    perception = _tuple(observations.perception, "perception", "Perception")
    return float(now), Observations(cavs, perception, order)


def _tuple(given: object, name: str, items: str) -> tuple[Any, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        wanted = f"observations.{name} must be a tuple of {items}"
        raise InputError(f"{wanted}, not {type(given).__name__}; write a single one as (one,)")
    return tuple(given)
