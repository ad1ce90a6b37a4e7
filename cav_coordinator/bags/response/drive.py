"""One recorded drive, played again through the car's follower and a trial actuator."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d
from scipy.sparse.linalg import spsolve

from cav_coordinator.arrays import Bools, Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.bags.response.first_follower import FirstFollower
from cav_coordinator.bags.response.logs import Log
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.actuator import Actuator, Response
from cav_coordinator.simulation.road_users import STEP
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.traffic.observations import CavState, Mode
from cav_coordinator.vehicle.follower import ProfileFollower

ROLLING = 0.5  # m/s
FORGETTING = 2.0  # s after which a command that is not known no longer shows
PAST_THE_LIMIT = 0.5  # m/s²; harder braking may be for something that only the car saw
IDLE = 0.05  # m/s²
WINDOW = 3.0  # s; speeds are compared afresh in each, so that no error piles up
USUAL_JERK = 2.0  # m/s³, against which a wiggle in the speed counts as noise
LEAST_NOISE = 0.001  # m/s
DRIFT_TIME = 1.0  # s over which the poses correct the way that the speeds add up to

Follower = type[ProfileFollower] | type[FirstFollower]


class Setup(NamedTuple):
    """What a car's follower may have been."""

    follower: Follower
    response_time: float  # that it was configured with
    max_jerk: float


class Drive:
    """Times count from its first state. The follower and the actuator take a step every `STEP`."""

    def __init__(self, log: Log, route: Route, site: Scenario) -> None:
        states = [log.states[stamp] for stamp in sorted(log.states)]
        first = states[0]
        self._time = time = np.array([state.stamp - first.stamp for state in states])
        self._ticks = STEP * np.arange(math.ceil(time[-1] / STEP - 1e-3) + 1)
        self._measured = np.array([state.speed for state in states])
        self.noise = _noise(self._measured)
        self._speed = np.maximum(_smoothed(self._ticks, time, self._measured, self.noise), 0.0)
        self._speed[np.interp(self._ticks, time, self._measured) <= 2 * self.noise] = 0.0
        self._position = self._positions(states, route)
        self._route, self._stated, self._parameters = route, log.latest.limits, site.parameters
        self._area = site.junction.conflict_area(route, first.length, first.width)
        self._braking = self._stated.within(site.parameters).max_braking
        self._arrivals = _arrivals(states, log)
        self._commands: dict[Setup, list[float]] = {}
        self.used = self._explicable(states, log)
        breaks = np.cumsum(~self.used)[self.used]
        self._windows = np.unique(breaks + 1j * (time[self.used] // WINDOW), return_inverse=True)[1]

    @property
    def seconds(self) -> float:
        """Of the states that are used."""
        return float(np.diff(self._time)[self.used[1:]].sum())

    def errors(self, response: Response, setup: Setup) -> Floats:
        """By how much such a car would have missed each speed, its follower set up like this."""
        if setup not in self._commands:
            self._commands[setup] = self._follow(setup)
        actuator = Actuator(response, self._braking)
        steps = zip(self._commands[setup], (self._speed == 0).tolist(), strict=True)
        gains = [actuator.advance(command, STEP, standing) for command, standing in steps]
        speed = STEP * np.cumsum([0.0, *gains[:-1]])
        error = (np.interp(self._time, self._ticks, speed) - self._measured)[self.used]
        means = np.bincount(self._windows, error) / np.bincount(self._windows)
        return np.asarray(error - means[self._windows])

    def _follow(self, setup: Setup) -> list[float]:
        make, configured, max_jerk = setup
        # A fit's nudges may pass what a follower accepts.
        configured = min(configured, ASSUMED.longest_response)
        stated = min(configured + STEP, ASSUMED.longest_response)
        limits = replace(self._stated, response_time=stated, max_jerk=max_jerk)
        limits = limits.within(self._parameters)
        follower = make(self._route, self._area, limits, configured)
        commands, rows = [], np.array([self._ticks, self._position, self._speed]).T.tolist()
        for tick, (now, position, speed) in enumerate(rows):
            for profile in self._arrivals.get(tick, ()):
                follower.receive(profile, now)
            commands.append(follower.acceleration(now, STEP, position, speed))
        return commands

    def _positions(self, states: list[CavState], route: Route) -> Floats:
        seen = [route.project(states[0].x, states[0].y)[0]]
        for state in states[1:]:
            seen.append(route.project(state.x, state.y, seen[-1])[0])
        driven = STEP * np.cumsum([0.0, *(self._speed[1:] + self._speed[:-1]) / 2])
        drift = np.array(seen) - np.interp(self._time, self._ticks, driven)
        drift = np.interp(self._ticks, self._time, drift)
        return np.asarray(driven + gaussian_filter1d(drift, DRIFT_TIME / STEP))

    def _explicable(self, states: list[CavState], log: Log) -> Bools:
        """Where the car rolls, and has lately done only what recorded profiles told it."""
        time = self._time
        tracking = np.array([s.mode is Mode.TRACKING and s.plan_id in log.orders for s in states])
        waiting = np.array([state.mode is Mode.NO_PROFILE for state in states])
        braking = -np.interp(time, self._ticks, np.gradient(self._speed, STEP))
        hard = braking > self._braking + PAST_THE_LIMIT
        unknown = hard | ~(tracking | waiting)
        idle = abs(self._follow(Setup(ProfileFollower, 0.0, 0.0))[0]) < IDLE
        unknown[0] |= not (waiting[0] and idle)  # it may have begun before the bag did
        since = time - np.maximum.accumulate(np.where(unknown, time, -np.inf))
        until = np.minimum.accumulate(np.where(hard, time, np.inf)[::-1])[::-1] - time
        rolling = self._measured > ROLLING
        return np.asarray(tracking & rolling & (since > FORGETTING) & (until > FORGETTING / 2))


def _arrivals(states: list[CavState], log: Log) -> dict[int, list[Profile]]:
    """The profiles by the step at which they came: once made, and after the last state without."""
    epoch, arrivals = states[0].stamp, dict[int, list[Profile]]()
    for before, state in zip([None, *states], states, strict=False):
        order = log.orders.get(state.plan_id)
        if order and not (before and before.plan_id == state.plan_id):
            came = max(min(order.made, state.stamp), before.stamp if before else epoch) - epoch
            start, expires = order.profile.start - epoch, order.profile.expires - epoch
            profile = replace(order.profile, start=round(start, 5), expires=round(expires, 5))
            arrivals.setdefault(math.ceil(came / STEP - 1e-3), []).append(profile)
    return arrivals


def _noise(speed: Floats) -> float:
    """The standard deviation, from third differences, in which a car's own motion hardly shows."""
    third = np.abs(np.diff(speed[speed > ROLLING], 3))
    return max(1.4826 * float(np.median(third)) / math.sqrt(20) if third.size else 0, LEAST_NOISE)


def _smoothed(ticks: Floats, time: Floats, speed: Floats, noise: float) -> Floats:
    """Whittaker's smoother: the speed at each tick, as near the samples as their noise asks for."""
    count, rows = len(ticks), np.arange(len(time))
    left = np.minimum((time / STEP).astype(np.intp), count - 2)
    share = time / STEP - left
    places = np.tile(rows, 2), np.concatenate([left, left + 1])
    sample = sparse.csc_matrix((np.concatenate([1 - share, share]), places), (len(time), count))
    jerk = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (count - 2, count)) / STEP**2
    normal = sample.T @ sample + (noise / USUAL_JERK) ** 2 * (jerk.T @ jerk)
    return np.asarray(spsolve(normal.tocsc(), sample.T @ speed))
