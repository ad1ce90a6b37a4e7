"""What is guessed of each human's route as it comes to the junction, and how good that is."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.world import open_world
from cav_coordinator.traffic.intent import Intent
from cav_coordinator.traffic.observations import Indicator
from cav_coordinator.traffic.prediction import Human
from cav_coordinator.traffic.scene import Observer

BASELINE, HIDDEN, SIGNALLED = METHODS = "equal shares", "inferred", "with indicators"
DROPPED = 0.1  # probability under which a route is not planned for
MATTERS = 4.0  # s before the line from which a dropped route counts

Shares = dict[str, float]
"""A probability for each open route."""


@dataclass(frozen=True)
class Approach:
    """The guesses about one human until it has left the junction, by the time past its line."""

    route: str
    guesses: Sequence[tuple[float, Shares]]

    def right_at(self, time: float) -> float:
        """1 if the likeliest route is its own; a tie is shared. NaN if it is not yet in sight."""
        known = [shares for when, shares in self.guesses if when <= time]
        return self._credit(known[-1]) if known else math.nan

    @property
    def settled(self) -> float:
        """From when its own route alone is the likeliest, for good; infinite if it never is."""
        since = math.inf
        for when, shares in self.guesses:
            since = min(since, when) if self._credit(shares) == 1 else math.inf
        return since

    @property
    def dropped(self) -> list[bool]:
        """For each route and cycle with too low a probability, whether it is the one taken."""
        near = (shares for when, shares in self.guesses if when >= -MATTERS)
        return [name == self.route for each in near for name, p in each.items() if p < DROPPED]

    def _credit(self, shares: Shares) -> float:
        best = [name for name, p in shares.items() if p == max(shares.values())]
        return (self.route in best) / len(best)


def approaches(scenario: Scenario) -> dict[str, list[Approach]]:
    """By method. The traffic is of humans alone, whose indicators perception reports."""
    junction, period = scenario.junction, scenario.parameters.period
    observer, without_indicators = Observer(junction, first=True), Intent(junction)
    log: dict[tuple[str, str], list[tuple[float, Shares]]] = defaultdict(list)
    with closing(open_world(scenario)) as world:
        cycles = 0
        while not world.finished:
            if world.time >= cycles * period - 1e-9:
                cycles += 1
                humans = observer.scene(world.time, world.collect(), scenario.parameters).humans
                hidden = without_indicators.judge([_unsignalled(each) for each in humans], [])
                for human, blind in zip(humans, hidden, strict=True):
                    found = _equal_shares(human), _shares(blind), _shares(human)
                    for method, shares in zip(METHODS, found, strict=True):
                        log[method, human.id].append((world.time, shares))
            world.advance()
        trace = world.record().trace
    results: dict[str, list[Approach]] = {method: [] for method in METHODS}
    for name in dict.fromkeys(trace.id):
        rows = trace.of(name)
        route = junction.route(rows.route[0])
        area = junction.conflict_area(route)
        if rows.position[-1] > area.clear:
            line, out = (rows.time[np.argmax(rows.position > at)] for at in (area.hold, area.clear))
            for method in METHODS:
                guesses = [(float(t - line), each) for t, each in log[method, name] if t <= out]
                results[method].append(Approach(route.name, guesses))
    return results


def _unsignalled(human: Human) -> Human:
    return replace(human, sighting=replace(human.sighting, indicator=Indicator.UNKNOWN))


def _shares(human: Human) -> Shares:
    return {each.route.name: each.probability for each in human.envelopes}


def _equal_shares(human: Human) -> Shares:
    likely = sum(each.likely for each in human.envelopes)
    return {each.route.name: each.likely / likely for each in human.envelopes}
