"""The recorded profiles, matched to the CAVs' word on which of them they accepted."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from cav_coordinator.bags.bag import Message
from cav_coordinator.bags.definitions import PLAN
from cav_coordinator.messages import reading
from cav_coordinator.messages.stamps import seconds
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic.observations import CavState, Mode

KEPT = 100  # plans; a CAV has long dropped an older one


class Order(NamedTuple):
    """A profile, and the instant of the cycle that made it."""

    made: float
    profile: Profile


class Orders:
    """Takes plans and states in the order in which they were recorded."""

    def __init__(self) -> None:
        self._plans: dict[int, dict[str, Order]] = {}
        self._accepted: dict[str, list[Profile]] = {}  # each CAV's in force, then those to come

    def add(self, plan: Any) -> None:
        """Take a Plan message. A profile that no CAV could drive is left out."""
        made = seconds(plan.header.stamp)
        self._plans.pop(plan.id, None)
        self._plans[plan.id] = {
            each.vehicle: Order(made, each) for each in reading.profiles(plan) if _sound(each)
        }
        if len(self._plans) > KEPT:
            del self._plans[next(iter(self._plans))]

    def taken_from(self, messages: Iterable[Message]) -> Iterator[Message]:
        """Take the Plan messages among these, and pass on the others."""
        for message in messages:
            if message.topic.type == PLAN:
                self.add(message.content)
            else:
                yield message

    def acknowledged(self, state: CavState) -> Order | None:
        """None if it has had no profile, or the recording lacks that one."""
        return self._plans.get(state.plan_id, {}).get(state.id)

    def tracking_error(self, state: CavState, junction: Junction) -> float:
        """The distance from where the profile in force has it. NaN if that is not known."""
        order, accepted = self.acknowledged(state), self._accepted.pop(state.id, [])
        if order is None:
            return math.nan
        accepted = [p for p in accepted if p.start < order.profile.start] + [order.profile]
        while len(accepted) > 1 and accepted[1].start <= state.stamp:
            del accepted[0]
        self._accepted[state.id], profile = accepted, accepted[0]
        route = junction.find(profile.route)
        valid = state.mode is Mode.TRACKING and profile.start <= state.stamp < profile.expires
        if not (route and valid):
            return math.nan
        due = profile.trajectory.state(state.stamp - profile.start)[0]
        return abs(route.project(state.x, state.y, due)[0] - due)


def _sound(profile: Profile) -> bool:
    columns = profile.trajectory.time, profile.trajectory.position, profile.trajectory.speed
    whole = len(set(map(len, columns))) == 1 and len(columns[0]) > 0
    return whole and bool(np.isfinite(columns).all())
