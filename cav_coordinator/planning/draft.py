"""Trajectories in closed form: what the QP starts from, and what stands in where it cannot help.

Lethargy is infinite at rest, so stopping, waiting and pulling away are always driven from here.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.planning.corridor import Corridor
from cav_coordinator.planning.smoothing import SLACK, is_rough, smoothed
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.route import CELL
from cav_coordinator.road.speed_ceiling import reachable, stoppable

GENTLE_BRAKING, AHEAD_OF_A_HUMAN = 2.0, 1.0  # m/s²
DRAWING_UP = 8.0  # m/s; a CAV that is going to stop speeds up to this at most
RUN_UPS = np.array([0.0, 10.0, 25.0])  # m before the binding zone at which to speed up again
SHORTEST_MOVE = 1.5  # m; a standing CAV does not creep up by less
LEVELS = np.linspace(0.0, 1.0, 7)  # tried at once in each round of the search for a speed
ROUNDS = 3
MOST_EASING = 0.1  # share of its speed
ON_TIME = 1e-6  # s


def draft(corridor: Corridor) -> Trajectory:
    """Nearly the earliest trajectory in the corridor: drive freely, slow down, or stop and wait."""
    grid = _Grid(corridor)
    if corridor.must_stop:
        return _stop_and_go(corridor, corridor.cav.position + corridor.first_stretch)
    if corridor.cav.at_rest_for:
        waiting = _stop_and_go(corridor, corridor.cav.position)
        if waiting.time[1] <= corridor.cav.at_rest_for + ON_TIME:
            return waiting
    lateness = grid.earliest - _times(grid.position, grid.top)
    if lateness.max() <= ON_TIME:
        return _smooth(corridor, grid.position, grid.top)

    crawl = corridor.crawl
    for braking in _brakings(corridor):
        lowest = corridor.lowest_squared_speed(grid.position, braking)
        slow = np.minimum(grid.top, np.maximum(lowest, crawl**2))
        early = grid.earliest - _times(grid.position, slow) > ON_TIME
        if not early.any():
            squared = _slow_down(corridor, grid, lowest, lateness, crawl)
            return _smooth(corridor, grid.position, squared)
        stop = min(grid.position[early.argmax()] - corridor.room, corridor.stop_position)
        if braking >= corridor.easy_braking and np.interp(stop, grid.position, lowest) <= 0:
            break  # a stop is no reason to brake firmly

    cav = corridor.cav
    barred, room = grid.position[early.argmax()], corridor.room
    stop = barred - room
    if 0 < barred - cav.waiting_point <= CELL:  # only the line bars it, so it draws up to that
        nearest = min((limit.position for limit in corridor.limits), default=math.inf)
        stop = max(stop, min(barred - 1.5 * CELL, nearest - room))
    stop = min(stop, corridor.stop_position)
    if cav.speed < 0.05 and stop < cav.position + (CELL if cav.draws_up else SHORTEST_MOVE):
        stop = cav.position
    return _stop_and_go(corridor, max(stop, _nearest_stop(corridor)))


def braking_to_a_stop(corridor: Corridor) -> Trajectory:
    """The last resort: stop as soon as the corridor's braking limit allows."""
    return _stop_and_go(corridor, _nearest_stop(corridor))


def within_jerk(corridor: Corridor, trajectory: Trajectory) -> Trajectory:
    """The trajectory itself, unless it is rough. Those that stop are drafts, and so are smooth."""
    present, jerk = corridor.cav.braking_ramp.acceleration, corridor.cav.limits.max_jerk
    if trajectory.stops or not is_rough(trajectory, present, jerk):
        return trajectory
    return _smooth(corridor, trajectory.position, trajectory.speed**2)


def eased(corridor: Corridor, trajectory: Trajectory, times: Floats) -> Trajectory | None:
    """A trajectory that is a little early, slowed just enough; None if that will not do."""
    cav = corridor.cav
    ahead = times[cav.cell + 1 :]
    early = corridor.earliest - ahead
    if trajectory.stops:  # it waits longer
        leaves = len(trajectory.speed) - 1 - int((trajectory.speed[::-1] < 1e-3).argmax())
        if early.max() <= 0 or trajectory.speed[leaves - 1] > 1e-3:
            return None
        longer = early.max() * (np.arange(len(trajectory.time)) >= leaves)
        return replace(trajectory, time=trajectory.time + longer)
    share = float((early / np.maximum(ahead, 1e-3)).max())
    if not 0 < share < MOST_EASING:
        return None
    position = trajectory.position
    last = position.searchsorted(cav.ahead[1:][early > 0][-1])
    slowed = np.where(np.arange(len(position)) <= last, 1 + 2 * share, 1.0)
    lowest = corridor.lowest_squared_speed(
        position, max(corridor.easy_braking, corridor.usual_braking)
    )
    squared = np.minimum(np.maximum((trajectory.speed / slowed) ** 2, lowest), trajectory.speed**2)
    squared = reachable(position, squared, cav.limits.max_acceleration)
    return Trajectory.from_speeds(position, np.sqrt(squared))


def shifted(corridor: Corridor, previous: Trajectory) -> Trajectory | None:
    """The previous speeds, from where the CAV is now, if it can drive them without a stop."""
    if corridor.must_stop or corridor.first_acceleration < -corridor.cav.limits.max_braking:
        return None
    cav = corridor.cav
    if cav.at_rest_for:
        return None
    ahead = previous.position > cav.position + 0.05
    if not ahead.any() or previous.speed[ahead].min() < 0.3:
        return None
    position = np.concatenate([[cav.position], previous.position[ahead]])
    if corridor.first_stretch > 0:
        position = np.union1d(position, [min(cav.position + corridor.first_stretch, position[-1])])
    top = corridor.top_squared_speed(position)
    for braking in (corridor.usual_braking, cav.limits.max_braking):
        lowest = corridor.lowest_squared_speed(position, braking)
        if (lowest <= top + SLACK).all():
            break
    squared = np.minimum(previous.speed_at(position) ** 2, top)
    squared = np.maximum(stoppable(position, squared, braking), lowest)
    squared[0] = cav.speed**2
    squared = reachable(position, squared, cav.limits.max_acceleration)
    return Trajectory.from_speeds(position, np.sqrt(np.maximum(squared, 0.0)))


class _Grid:
    """The edges ahead and a few exact positions, with the top squared speed and earliest time."""

    def __init__(self, corridor: Corridor, *exact: float) -> None:
        cav = corridor.cav
        self.position, self.top = cav.ahead, cav.free_squared_speed
        self.earliest = np.concatenate([[-math.inf], corridor.earliest])
        if corridor.first_stretch > 0:
            exact = (*exact, cav.position + corridor.first_stretch)
        if exact:
            extra = [p for p in exact if np.abs(cav.ahead - p).min() > 1e-9 and p < cav.ahead[-1]]
            self.position = np.union1d(cav.ahead, extra)
            self.earliest = self.earliest[cav.ahead.searchsorted(self.position, "right") - 1]
            top = np.interp(self.position, cav.ahead, self.top)
            top = np.minimum(top, corridor.top_squared_speed(self.position))
            self.top = reachable(self.position, top, cav.limits.max_acceleration)


def _slow_down(
    corridor: Corridor, grid: _Grid, lowest: Floats, lateness: Floats, crawl: float
) -> Floats:
    """Brake to a cruising speed and speed up again, as early as the time gaps allow."""
    binding = grid.position[(lateness >= lateness.max() - 0.2).argmax()]
    releases = np.append(binding - RUN_UPS, grid.position[-1])
    gained = 2 * corridor.cav.limits.max_acceleration * (grid.position - releases[:, None, None])
    gained = np.maximum(gained, 0.0)

    def squared_speeds(cruise: Floats) -> Floats:
        return np.asarray(np.minimum(grid.top, np.maximum(lowest, cruise[..., None] ** 2 + gained)))

    squared, arrival = _fastest(squared_speeds, grid.position, grid.earliest, crawl, grid.top, 4)
    # A run-up must be worth the lower speed that it costs on the way.
    return np.asarray(squared[(arrival + np.append(RUN_UPS, 0.0) * 0.01).argmin()])


def _fastest(
    family: Callable[[Floats], Floats],
    position: Floats,
    earliest: Floats,
    crawl: float,
    top: Floats,
    count: int,
) -> tuple[Floats, Floats]:
    """For each of `count` families, the one with the highest cruising speed that is on time.

    Returns their squared speeds and arrival times, infinite where even a crawl is too early.
    """
    rows = np.arange(count)
    slow = np.full(count, 1 / crawl)
    fast = np.minimum(slow, 1 / math.sqrt(max(top.max(), 1e-6)))
    for _ in range(ROUNDS):
        lethargy = slow[:, None] + (fast - slow)[:, None] * LEVELS
        squared = family(1 / lethargy)
        times = _times(position, squared)
        on_time = (earliest - times).max(axis=-1) <= ON_TIME
        best = np.maximum(on_time.sum(axis=1) - 1, 0)
        slow, fast = lethargy[rows, best], lethargy[rows, np.minimum(best + 1, len(LEVELS) - 1)]
    return squared[rows, best], np.where(on_time[rows, best], times[rows, best, -1], math.inf)


def _stop_and_go(corridor: Corridor, stop: float) -> Trajectory:
    cav = corridor.cav
    stop = min(stop, float(cav.ahead[-1]))
    grid = _Grid(corridor, stop)
    at = int(np.abs(grid.position - stop).argmin())
    position, earliest = grid.position[: at + 1], grid.earliest[: at + 1]
    squared = np.array([cav.speed**2])
    if at > 0:
        needed = cav.speed**2 / (2 * (position[-1] - cav.position))
        gentle = AHEAD_OF_A_HUMAN if corridor.followed else GENTLE_BRAKING
        braking = max(needed, min(gentle, cav.limits.max_braking))
        for hardest in _brakings(corridor):
            lowest = corridor.lowest_squared_speed(position, hardest)
            slowest = _times(position, np.maximum(lowest, min(corridor.crawl, cav.speed) ** 2))
            if lowest[-1] < 1e-3 and (earliest - slowest).max() <= ON_TIME:
                break
        top = np.minimum(max(cav.speed, DRAWING_UP) ** 2, 2 * braking * (position[-1] - position))
        top = np.minimum(grid.top[: at + 1], np.maximum(top, lowest))
        top[-1] = 0.0 if lowest[-1] < 1e-3 else top[-1]  # else the route ends before the stop
        squared = top
        if (earliest - _times(position, top)).max() > ON_TIME:
            squared = _fastest(
                lambda cruise: np.minimum(top, np.maximum(lowest, cruise[..., None] ** 2)),
                *(position, earliest, corridor.crawl, top, 1),
            )[0][0]
    if at == 1 and squared.max() < 1e-6:  # too short a move to have a speed in between
        position, squared, at = position[:1], squared[:1], 0
    arrival = _smooth(corridor, position, squared)

    onward = grid.position[at:]
    top = np.minimum(
        np.interp(onward, cav.ceiling.edges, cav.ceiling.squared), cav.reference_speed**2
    )
    top[0] = squared[-1]
    top = reachable(onward, top, cav.limits.max_acceleration)
    start = cav.braking_ramp._replace(speed=math.sqrt(top[0]), acceleration=0.0)
    rates = cav.limits.max_acceleration, corridor.easy_braking
    departure = smoothed(Trajectory.compact(onward, top), start, *rates)
    leaving = (grid.earliest[at + 1 :] - departure.time_at(onward[1:])).max(initial=0.0)
    leaving = max(leaving, arrival.time[-1] + 1e-3, corridor.reaction * corridor.must_stop)
    leaving = max(leaving, cav.at_rest_for)
    return Trajectory(
        np.concatenate([arrival.time, leaving + departure.time]),
        np.concatenate([arrival.position, departure.position]),
        np.concatenate([arrival.speed, departure.speed]),
    )


def _brakings(corridor: Corridor) -> list[float]:
    """The rates of braking to try, the gentlest first."""
    easy = corridor.easy_braking
    return sorted({min(GENTLE_BRAKING, easy), easy, corridor.braking})


def _nearest_stop(corridor: Corridor) -> float:
    if not corridor.emergency:
        return corridor.cav.position + corridor.cav.braking_ramp.stop_distance
    after = corridor.cav.position + corridor.first_stretch
    left = corridor.lowest_squared_speed(np.array([after]), corridor.braking)[0]
    return after + float(left) / (2 * corridor.braking)


def _smooth(corridor: Corridor, position: Floats, squared: Floats) -> Trajectory:
    """From the CAV's present state. Only an emergency passes the jerk limit."""
    trajectory = Trajectory.compact(position, squared)
    if corridor.emergency:
        return trajectory
    cav = corridor.cav
    return smoothed(
        trajectory, cav.braking_ramp, cav.limits.max_acceleration, corridor.easy_braking
    )


def _times(position: Floats, squared: Floats) -> Floats:
    speed = np.sqrt(np.maximum(squared, 1e-12))
    times = np.zeros_like(speed)
    steps = 2 * (position[1:] - position[:-1]) / (speed[..., 1:] + speed[..., :-1])
    steps.cumsum(axis=-1, out=times[..., 1:])
    return times
