"""Makes cycles from a bag's inputs, as the node would have."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from cav_coordinator.bags.bag import Message, Warn
from cav_coordinator.bags.cars import Car
from cav_coordinator.bags.clock import timed
from cav_coordinator.bags.definitions import (
    CAV_RESPONSE,
    CAV_STATE,
    CROSSING_ORDER,
    INDICATORS,
    PERCEPTION,
)
from cav_coordinator.errors import InputError
from cav_coordinator.messages import objects, poses, reading
from cav_coordinator.messages.frames import Frames, UnknownFrameError
from cav_coordinator.messages.indicators import Indicators, with_indicators
from cav_coordinator.messages.responses import Responses, joined
from cav_coordinator.profiles.plan import Plan, Profile
from cav_coordinator.traffic.observations import CavState, Mode, Observations, Perception

JUMP = 2.0  # s by which the clock must go back for the cycles to start over
SILENCE = 10.0  # s without input after which cycles are left out until there is some again
MAX_CAUSES = 20  # of dropped messages; a frame's name is a part of its cause


class Inputs:
    """Groups recorded inputs into cycles. It is an open loop: plans do not move the vehicles."""

    def __init__(self, cars: Mapping[str, Car], frames: Frames, warn: Warn) -> None:
        self._cars, self._frames, self._warn = cars, frames, warn
        self._states: list[CavState] = []
        self._responses = Responses()
        self._indicators = Indicators()
        self._perception: list[Perception] = []
        self._order: tuple[str, ...] | None = None
        self._sent: dict[str, Profile] = {}
        self._dropped: Counter[str] = Counter()
        self._used = 0
        self.reported: list[CavState] = []  # the last cycle's states, as they were recorded

    def cycles(
        self, messages: Iterator[Message], period: float
    ) -> Iterator[tuple[float, Observations]]:
        """The arguments of `Coordinator.step`. Call `answer` with each plan."""
        start, count, heard = None, 0, 0.0
        for time, message in timed(messages, self._warn):
            if start is not None:
                while start + count * period < min(time, heard + SILENCE):
                    yield self._take(start + count * period)
                    count += 1
            if start is None or not heard - JUMP <= time <= heard + SILENCE:
                start, count, heard = time, 0, time
            heard = max(heard, time)
            self._add(message, time)
        if start is not None and self._used:
            yield self._take(start + count * period)
        self._account()

    def answer(self, plan: Plan) -> None:
        recent = [each for each in self._sent.values() if abs(plan.stamp - each.start) <= SILENCE]
        self._sent = {profile.vehicle: profile for profile in (*recent, *plan.profiles)}

    def _add(self, message: Message, now: float) -> None:
        kind, content = message.topic.type, message.content
        try:
            if kind == CROSSING_ORDER:
                self._order = tuple(content.ids)
                return
            if kind == CAV_RESPONSE:
                self._responses.add(content, now, self._sent)
                return
            if kind == INDICATORS:
                if cause := self._indicators.add(content):
                    raise ValueError(cause)
                return
            if message.topic.name in self._cars:
                self._states.append(self._cars[message.topic.name].state(message))
            elif kind == CAV_STATE:
                self._frames.bring(content)
                self._states.append(reading.cav_state(content))
            elif kind == PERCEPTION:
                self._frames.bring(content)
                self._perception.append(reading.perception(content))
            else:
                transform = poses.matrix(self._frames.find(content.header))
                self._perception.append(objects.perception(content, transform))
        except ValueError as error:
            hint = "; see --frame and --mounting" * isinstance(error, UnknownFrameError)
            cause = f"{message.topic.name}: {error}{hint}"
            known = cause in self._dropped or len(self._dropped) < MAX_CAUSES
            self._dropped[cause if known else "other topics or for other causes"] += 1
        else:
            self._used += 1

    def _take(self, now: float) -> tuple[float, Observations]:
        stated = self._responses.of((state.id for state in self._states), now)
        states = joined(map(self._acknowledging, self._states), stated)
        shown = [self._indicators.at(scan.stamp, scan.objects) for scan in self._perception]
        observations = Observations(states, with_indicators(self._perception, shown), self._order)
        self.reported = self._states
        self._states, self._perception, self._order = [], [], None
        return now, observations

    def _acknowledging(self, state: CavState) -> CavState:
        """The state as if the CAV had received this replay's last plan, not the recorded ones.

        Its mode becomes `NO_PROFILE`, so that it is not faulted for not tracking that plan.
        """
        if state.mode is Mode.MANUAL:
            return state
        last = self._sent.get(state.id)
        if last is None or not -JUMP <= state.stamp - last.start <= SILENCE:
            return replace(state, mode=Mode.NO_PROFILE, plan_id=0, commitment=0)
        return replace(
            state, mode=Mode.NO_PROFILE, plan_id=last.plan_id, commitment=last.commitment
        )

    def _account(self) -> None:
        lines = [f"dropped {count} messages on {cause}" for cause, count in self._dropped.items()]
        if lines and not self._used:
            raise InputError(f"no input can be used: {lines[0]}")
        for line in lines:
            self._warn(line)
