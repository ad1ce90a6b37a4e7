"""The probability of each route that is open to a human: a prior times the clues."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic import clues
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.hindrance import Course, Hindrance
from cav_coordinator.traffic.prediction import Envelope, Human
from cav_coordinator.traffic.tracks import Sighting

LEAST = 0.01  # probability of an open route
HALF_LIFE = 6.0  # s, of a clue from its motion
IMAGINED, IMAGINED_STRAIGHT = 4.0, 6.0  # vehicles that a route is credited with, besides those seen
REMEMBERED = 100  # vehicles of an entry; older ones fade
PARTED = 0.02  # m between its offsets from two routes, from which they are told apart
STYLE0 = 2.0


@dataclass
class _Driver:
    """What one human has shown so far."""

    stamp: float
    position: float
    fits: dict[Route, list[float]] = field(default_factory=dict)  # by style
    shares: dict[Route, float] = field(default_factory=dict)


class Intent:
    """Remembers how each human has moved, and which routes humans take here."""

    def __init__(self, junction: Junction) -> None:
        self._junction = junction
        self._hindrance = Hindrance(junction)
        self._taken = dict.fromkeys(junction.routes.values(), 0.0)
        self._drivers: dict[tuple[str, bool], _Driver] = {}
        self._styles = [0.0] * len(clues.STYLES)

    def judge(self, humans: list[Human], cavs: list[Cav]) -> list[Human]:
        """The humans in the same order, with the probability of each envelope."""
        before = self._drivers
        drivers = [
            before.get(_key(h)) or _Driver(h.sighting.stamp, h.envelopes[0].position)
            for h in humans
        ]
        self._drivers = dict(zip(map(_key, humans), drivers, strict=True))
        if any(len(human.envelopes) > 1 for human in humans):
            self._hindrance.see(_courses(humans, drivers, cavs))
        return [self._judged(*each) for each in zip(humans, drivers, strict=True)]

    def _judged(self, human: Human, driver: _Driver) -> Human:
        seen, envelopes = human.sighting, human.envelopes
        if len(envelopes) == 1:
            self._count(envelopes[0], driver)
            return human
        if not human.unseen:
            self._watch(human, driver)
        driver.position = envelopes[0].position
        parted = max(e.offset for e in envelopes) - min(e.offset for e in envelopes) > PARTED
        weights = [
            self._prior(e.route)
            * sum(
                (STYLE0 + n) * f for n, f in zip(self._styles, driver.fits.get(e.route, [1.0] * 3))
            )
            * clues.signals(seen.indicator, e.route, e.position)
            * (clues.keeps_to(e.route, seen) if parted else 1.0)
            for e in envelopes
        ]
        least = min(LEAST, 0.5 / len(envelopes))
        scale = (1 - least * len(envelopes)) / sum(weights)
        driver.shares = {
            e.route: least + scale * w for e, w in zip(envelopes, weights, strict=True)
        }
        judged = (replace(e, probability=driver.shares[e.route]) for e in envelopes)
        return replace(human, envelopes=tuple(judged))

    def _watch(self, human: Human, driver: _Driver) -> None:
        """One manoeuvre lasts many cycles, so it counts once: the worst fit is kept, and fades."""
        seen, first = human.sighting, human.envelopes[0]
        kept = 0.5 ** (max(seen.stamp - driver.stamp, 0.0) / HALF_LIFE)
        slowing = clues.slowing(seen)
        led = slowing > 0 and self._hindrance.follows(first.route, first.position, seen.speed)
        fits = {e.route: self._fits(seen, e, slowing, led=led) for e in human.envelopes}
        best = max(map(max, fits.values()))
        for route, now in fits.items():
            past = driver.fits.get(route) or [1.0] * len(now)
            fits[route] = [min(a / best, b**kept) for a, b in zip(now, past, strict=True)]
        driver.fits, driver.stamp = fits, seen.stamp

    def _fits(
        self, seen: Sighting, envelope: Envelope, slowing: float, *, led: bool
    ) -> list[float]:
        """The likelihood of its present motion on this route, by style."""
        route, position, hindrance = envelope.route, envelope.position, self._hindrance
        room = hindrance.areas[route].hold - position
        hindered = hindrance.at_the_line(route, position, seen.speed)
        goes = (1 - slowing) * clues.drives_on(seen, room, hindered)
        minor = hindrance.is_minor(route)
        cause = 1.0 if led else clues.slows_for_the_line(seen, room, hindered, minor=minor)
        return [
            clues.takes_the_bends(strain)
            * (goes + slowing * max(cause, clues.slows_for_a_bend(strain)))
            for strain in clues.strains(route, position, max(seen.speed - seen.speed_error / 2, 0))
        ]

    def _prior(self, route: Route) -> float:
        return self._taken[route] + (IMAGINED_STRAIGHT if route.turn == "straight" else IMAGINED)

    def _count(self, envelope: Envelope, driver: _Driver) -> None:
        """A route has been taken when a human leaves the junction on it."""
        route = envelope.route
        out = min(self._hindrance.areas[route].clear, route.length - 10)
        if driver.position < out <= envelope.position:
            for sibling in self._junction.entries[self._junction.entry(route)]:
                self._taken[sibling] *= 1 - 1 / REMEMBERED
            self._taken[route] += 1
            if route in driver.fits:
                w = [(STYLE0 + n) * f for n, f in zip(self._styles, driver.fits[route])]
                self._styles = [
                    n * (1 - 1 / REMEMBERED) + x / sum(w) for n, x in zip(self._styles, w)
                ]
        driver.position = max(driver.position, envelope.position)
        driver.shares = {}


def _key(human: Human) -> tuple[str, bool]:
    return human.id, human.sighting.reported


def _courses(humans: list[Human], drivers: list[_Driver], cavs: list[Cav]) -> Iterator[Course]:
    """Everybody, with the probabilities of the last cycle."""
    for cav in cavs:
        yield Course(cav.route, cav.position, cav.speed, 1.0)
    for human, driver in zip(humans, drivers, strict=True):
        for each in human.envelopes:
            share = driver.shares.get(each.route, 1 / len(human.envelopes))
            yield Course(each.route, each.position, human.sighting.speed, share)
