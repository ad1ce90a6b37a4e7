"""The probability of each route that is open to a human: the habits here, times the clues."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from operator import mul

from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic import clues
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.habits import Habits
from cav_coordinator.traffic.hindrance import Course, Hindrance
from cav_coordinator.traffic.prediction import Envelope, Human
from cav_coordinator.traffic.tracks import Sighting

LEAST = 0.01  # probability of an open route
HALF_LIFE = 6.0  # s, of a clue from its motion
PARTED = 0.02  # m between its offsets from two routes, from which they are told apart
LAST_SEEN = 10.0  # m before the end of a route, by which it has been taken at the latest
NO_CLUE = [1.0] * len(clues.STYLES)


@dataclass
class _Driver:
    """What one human has shown so far."""

    stamp: float
    farthest: float  # position
    braking: float = 0.0  # its hardest, other than behind a leader
    fits: dict[Route, list[float]] = field(default_factory=dict)  # of its motion, by style
    shares: dict[Route, float] = field(default_factory=dict)


class Intent:
    """Remembers how each human in the scene has moved, and what those before it did."""

    def __init__(self, junction: Junction) -> None:
        self._habits = Habits(junction)
        self._hindrance = Hindrance(junction)
        self._drivers: dict[tuple[str, bool], _Driver] = {}

    def judge(self, humans: list[Human], cavs: list[Cav]) -> list[Human]:
        """The humans in the same order, with the probability of each envelope."""
        names = [(human.id, human.sighting.reported) for human in humans]
        drivers = [
            self._drivers.get(name) or _Driver(human.sighting.stamp, human.envelopes[0].position)
            for name, human in zip(names, humans, strict=True)
        ]
        self._drivers = dict(zip(names, drivers, strict=True))
        if any(len(human.envelopes) > 1 for human in humans):
            self._hindrance.see(_courses(humans, drivers, cavs))
        return [self._judged(*each) for each in zip(humans, drivers, strict=True)]

    def _judged(self, human: Human, driver: _Driver) -> Human:
        seen, envelopes = human.sighting, human.envelopes
        if len(envelopes) == 1:
            driver.shares = {}
            if not human.unseen:
                self._count(envelopes[0], driver)
            return human
        if not human.unseen:
            self._watch(human, driver)
        offsets = [each.offset for each in envelopes]
        parted = max(offsets) - min(offsets) > PARTED
        weights = {
            each.route: self._habits.routes[each.route]
            * sum(map(mul, self._habits.styles, driver.fits.get(each.route, NO_CLUE)))
            * clues.signals(seen.indicator, each.route, each.position)
            * (clues.keeps_to(each.route, seen) if parted else 1.0)
            for each in envelopes
        }
        least = min(LEAST, 0.5 / len(weights))
        scale = (1 - least * len(weights)) / sum(weights.values())
        driver.shares = {route: least + scale * weight for route, weight in weights.items()}
        judged = (replace(each, probability=driver.shares[each.route]) for each in envelopes)
        return replace(human, envelopes=tuple(judged))

    def _watch(self, human: Human, driver: _Driver) -> None:
        """One manoeuvre lasts many cycles, and counts once: the worst fit is kept, and fades."""
        seen, first = human.sighting, human.envelopes[0]
        slowing = clues.slowing(seen)
        led = self._hindrance.by_a_leader(first.route, first.position, seen.speed) if slowing else 0
        if not led:
            driver.braking = max(driver.braking, -seen.acceleration)
        fits = {each.route: self._fits(seen, each, slowing, led) for each in human.envelopes}
        best = max(map(max, fits.values()))
        kept = 0.5 ** (max(seen.stamp - driver.stamp, 0.0) / HALF_LIFE)
        for route, present in fits.items():
            pairs = zip(present, driver.fits.get(route, NO_CLUE), strict=True)
            fits[route] = [min(now / best, past**kept) for now, past in pairs]
        driver.fits, driver.stamp = fits, seen.stamp

    def _fits(self, seen: Sighting, envelope: Envelope, slowing: float, led: float) -> list[float]:
        """The likelihood of its present motion on this route, by style."""
        route, position, hindrance = envelope.route, envelope.position, self._hindrance
        room = hindrance.area(route).hold - position
        hindered = hindrance.at_the_line(route, position, seen.speed)
        minor = hindrance.is_minor(route)
        goes = (1 - slowing) * clues.drives_on(seen, room, hindered)
        cause = max(led, clues.slows_for_the_line(seen, room, hindered, minor=minor))
        return [
            goes * steady + slowing * max(cause, explains) * manages
            for manages, steady, explains in clues.bends(route, position, seen)
        ]

    def _count(self, envelope: Envelope, driver: _Driver) -> None:
        """A route has been taken when a human leaves the junction on it."""
        route = envelope.route
        out = min(self._hindrance.area(route).clear, route.length - LAST_SEEN)
        if driver.farthest < out <= envelope.position:
            self._habits.count(route, driver.braking)
        driver.farthest = max(driver.farthest, envelope.position)


def _courses(humans: list[Human], drivers: list[_Driver], cavs: list[Cav]) -> Iterator[Course]:
    """Everybody, with the probabilities of the last cycle."""
    for cav in cavs:
        yield Course(cav.route, cav.position, cav.speed, 1.0)
    for human, driver in zip(humans, drivers, strict=True):
        for each in human.envelopes:
            share = driver.shares.get(each.route, 1 / len(human.envelopes))
            yield Course(each.route, each.position, human.sighting.speed, share)
