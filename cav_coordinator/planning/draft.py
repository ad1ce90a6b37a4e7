"""Trajectories in closed form: what the QP starts from, and what stands in where it cannot help.

Lethargy is infinite at rest, so stopping, waiting and pulling away are always driven from here.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.numerics import excess, interpolate, value_at, with_point
from cav_coordinator.planning.corridor import Corridor
from cav_coordinator.planning.smoothing import SLACK, is_rough, smoothed
from cav_coordinator.profiles.ramp import Ramp
from cav_coordinator.profiles.trajectory import Trajectory, passing_times, roots
from cav_coordinator.road.route import CELL
from cav_coordinator.road.speed_ceiling import SpeedCeiling, reachable, stoppable

GENTLE_BRAKING, AHEAD_OF_A_HUMAN = 2.0, 1.0  # m/s²
DRAWING_UP = 8.0  # m/s; a CAV that is going to stop speeds up to this at most
RUN_UPS = (0.0, 10.0, 25.0)  # m before the binding zone at which to speed up again
SHORTEST_MOVE = 1.5  # m; a standing CAV does not creep up by less
NUDGE = 0.1  # m; nor by less than this to get off a walker's course
LEVELS = 216  # of lethargy, among which a cruising speed is chosen
MOST_EASING = 0.1  # share of its speed
ON_TIME = 1e-6  # s


def draft(corridor: Corridor) -> Trajectory:
    """Nearly the earliest trajectory in the corridor: drive freely, slow down, or stop and wait."""
    cav, opening = corridor.cav, corridor.opening
    if opening.must_stop:
        return _stop_and_go(corridor, cav.position + opening.stretch)
    if cav.at_rest_for:
        waiting = _stop_and_go(corridor, cav.position)
        if waiting.time[1] <= cav.at_rest_for + ON_TIME:
            return waiting
    grid = _Grid(corridor)
    free = _times(grid.position, grid.top)
    lateness = grid.earliest - free
    if excess(grid.earliest, free, 0) <= ON_TIME:
        return _smooth(corridor, grid.position, grid.top)

    if cav.clear_of_walkers:  # it gets off their courses first, and loses its time after that
        barred = grid.position[(lateness > ON_TIME).argmax()]
        stop = min(barred - opening.room, corridor.stop_position)
        if stop > max(cav.clear_of_walkers, _nearest_stop(corridor)):
            return _stop_and_go(corridor, stop)
    return _late(corridor, grid, lateness)


def _late(corridor: Corridor, grid: "_Grid", lateness: Floats) -> Trajectory:
    """Slow down if that loses enough time; else stop and wait."""
    cav, opening, crawl = corridor.cav, corridor.opening, corridor.crawl
    for braking in _brakings(corridor):
        lowest = corridor.lowest_squared_speed(grid.position, braking)
        early, _ = _drive(grid.position, grid.earliest, lowest, grid.top, crawl, math.inf, 0.0)
        if early == len(lowest):
            squared = _slow_down(corridor, grid, lowest, lateness, crawl)
            return _smooth(corridor, grid.position, squared)
        stop = min(grid.position.item(early) - opening.room, corridor.stop_position)
        if braking >= opening.easy_braking and value_at(stop, grid.position, lowest) <= 0:
            break  # a stop is no reason to brake firmly

    barred, room = grid.position.item(early), opening.room
    stop = barred - room
    if 0 < barred - cav.waiting_point <= CELL:  # only the line bars it, so it draws up to that
        nearest = min((limit.position for limit in corridor.limits), default=math.inf)
        stop = max(stop, min(barred - 1.5 * CELL, nearest - room))
    stop = min(stop, corridor.stop_position)
    if cav.speed < 0.05 and stop < cav.position + (NUDGE if cav.draws_up else SHORTEST_MOVE):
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
    cav, opening = corridor.cav, corridor.opening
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
        position, max(opening.easy_braking, opening.usual_braking)
    )
    squared = np.minimum(np.maximum((trajectory.speed / slowed) ** 2, lowest), trajectory.speed**2)
    squared = reachable(position, squared, cav.limits.max_acceleration)
    return Trajectory.from_speeds(position, np.sqrt(squared))


def shifted(corridor: Corridor, previous: Trajectory) -> Trajectory | None:
    """The previous speeds, from where the CAV is now, if it can drive them without a stop."""
    cav, opening = corridor.cav, corridor.opening
    if opening.must_stop or opening.acceleration < -cav.limits.max_braking or cav.at_rest_for:
        return None
    position = _still_to_come(previous.position, previous.speed, cav.position)
    if len(position) < 2:
        return None
    if opening.stretch > 0:
        position = with_point(position, min(cav.position + opening.stretch, position[-1]))
    top = corridor.top_squared_speed(position)
    for braking in (opening.usual_braking, cav.limits.max_braking):
        lowest = corridor.lowest_squared_speed(position, braking)
        if excess(lowest, top, 0) <= SLACK:
            break
    speed, rates = previous.speed_at(position), (cav.limits.max_acceleration, braking)
    return Trajectory.from_speeds(position, _drivable(position, speed, lowest, top, *rates))


@kernel
def _still_to_come(position: Floats, speed: Floats, here: float) -> Floats:
    """`here`, and the samples after it; none if the vehicle all but stops at one."""
    first = len(position)
    while first and position[first - 1] > here + 0.05:
        first -= 1
        if speed[first] < 0.3:
            return np.zeros(0)
    return with_point(position[first:], here)


@kernel
def _drivable(
    position: Floats,
    speed: Floats,
    lowest: Floats,
    top: Floats,
    acceleration: float,
    braking: float,
) -> Floats:
    """These speeds, brought between the two squared speeds and within the two rates."""
    squared = np.empty(len(speed))
    for k in range(len(speed)):
        squared[k] = min(speed[k] ** 2, top[k])
    squared = stoppable(position, squared, braking)
    for k in range(len(speed)):
        squared[k] = max(squared[k], lowest[k]) if k else top[0]
    return roots(reachable(position, squared, acceleration))


class _Grid:
    """The edges ahead and a few exact positions, with the top squared speed and earliest time."""

    def __init__(self, corridor: Corridor, *exact: float) -> None:
        cav, opening = corridor.cav, corridor.opening
        self.position, self.top = cav.ahead, cav.free_squared_speed
        if opening.stretch > 0:
            exact = (*exact, cav.position + opening.stretch)
        for place in exact:
            on_an_edge = abs(math.remainder(place, CELL)) <= 1e-9
            if cav.position + 1e-9 < place < cav.ahead[-1] and not on_an_edge:
                self.position = with_point(self.position, place)
        self.earliest = _at_the_last_edge(self.position, cav.ahead, corridor.earliest)
        if exact:
            top, rate = corridor.top_squared_speed(self.position), cav.limits.max_acceleration
            self.top = _under(self.position, top, cav.ahead, self.top, rate)


@kernel
def _under(position: Floats, top: Floats, ahead: Floats, free: Floats, rate: float) -> Floats:
    """Squared speeds that keep under the `top`, and under those that are `free` at `ahead`."""
    squared = interpolate(position, ahead, free)
    for k in range(len(squared)):
        squared[k] = min(squared[k], top[k])
    return reachable(position, squared, rate)


@kernel
def _at_the_last_edge(position: Floats, ahead: Floats, earliest: Floats) -> Floats:
    result, edge = np.empty(len(position)), 0
    for k in range(len(position)):
        edge += edge + 1 < len(ahead) and ahead[edge + 1] <= position[k]
        result[k] = earliest[edge - 1] if edge else -math.inf
    return result


def _slow_down(
    corridor: Corridor, grid: _Grid, lowest: Floats, lateness: Floats, crawl: float
) -> Floats:
    """Brake to a cruising speed and speed up again, as early as the time gaps allow."""
    binding = grid.position[(lateness >= lateness.max() - 0.2).argmax()]
    rate, options = corridor.cav.limits.max_acceleration, []
    for release, run_up in [*((binding - each, each) for each in RUN_UPS), (math.inf, 0.0)]:
        bounds = grid.position, grid.earliest, lowest, grid.top
        squared, arrival = _fastest(*bounds, crawl, release, rate)
        # A run-up must be worth the lower speed that it costs on the way.
        options.append((arrival + run_up * 0.01, squared))
    return min(options, key=lambda option: option[0])[1]


@kernel
def _fastest(
    position: Floats,
    earliest: Floats,
    lowest: Floats,
    top: Floats,
    crawl: float,
    release: float,
    acceleration: float,
) -> tuple[Floats, float]:
    """The squared speeds and the arrival of the fastest `_drive` that is early nowhere.

    The arrival is infinite if even a crawl is too early.
    """
    slow = fast = 1 / crawl
    for k in range(len(top)):
        fast = min(fast, 1 / math.sqrt(max(top[k], 1e-6)))
    low, high, cruise, arrival = -1, LEVELS + 1, crawl, math.inf
    while high - low > 1:
        level = (low + high) // 2
        speed = 1 / (slow + (fast - slow) * level / LEVELS)
        early, time = _drive(position, earliest, lowest, top, speed, release, acceleration)
        if early < len(position):
            high = level
        else:
            low, cruise, arrival = level, speed, time
    squared = np.empty(len(position))
    for k in range(len(position)):
        squared[k] = _cruising(lowest[k], top[k], cruise, position[k] - release, acceleration)
    return squared, arrival


@kernel
def _drive(
    position: Floats,
    earliest: Floats,
    lowest: Floats,
    top: Floats,
    cruise: float,
    release: float,
    acceleration: float,
) -> tuple[int, float]:
    """Brake to `cruise`, and speed up from `release`: the first sample that is early, and when.

    If none is, their number and the time of the last.
    """
    time = before = 0.0
    for k in range(len(position)):
        squared = _cruising(lowest[k], top[k], cruise, position[k] - release, acceleration)
        speed = math.sqrt(max(squared, 1e-12))
        time += 2 * (position[k] - position[k - 1]) / (speed + before) if k else 0.0
        if earliest[k] - time > ON_TIME:
            return k, time
        before = speed
    return len(position), time


def _cruising(lowest: float, top: float, cruise: float, run: float, acceleration: float) -> float:
    return min(top, max(lowest, cruise * cruise + 2 * acceleration * max(run, 0.0)))


def _stop_and_go(corridor: Corridor, stop: float) -> Trajectory:
    cav, opening = corridor.cav, corridor.opening
    stop = min(stop, float(cav.ahead[-1]))
    grid = _Grid(corridor, stop)
    at = int(np.abs(grid.position - stop).argmin())
    position, earliest = grid.position[: at + 1], grid.earliest[: at + 1]
    squared = np.array([cav.speed**2])
    if at > 0:
        needed = cav.speed**2 / (2 * (position.item(-1) - cav.position))
        gentle = AHEAD_OF_A_HUMAN if corridor.followed else GENTLE_BRAKING
        braking = max(needed, min(gentle, cav.limits.max_braking))
        for hardest in _brakings(corridor):
            lowest = corridor.lowest_squared_speed(position, hardest)
            slowest = _times(position, np.maximum(lowest, min(corridor.crawl, cav.speed) ** 2))
            if lowest[-1] < 1e-3 and excess(earliest, slowest, 0) <= ON_TIME:
                break
        squared = top = _drawing_up(position, grid.top, lowest, max(cav.speed, DRAWING_UP), braking)
        if excess(earliest, _times(position, top), 0) > ON_TIME:
            squared, _ = _fastest(position, earliest, lowest, top, corridor.crawl, math.inf, 0.0)
    if at == 1 and squared.max() < 1e-6:  # too short a move to have a speed in between
        position, squared, at = position[:1], squared[:1], 0
    arrival = _smooth(corridor, position, squared)

    start = Ramp(math.sqrt(squared[-1]), 0.0, -cav.limits.max_braking, cav.braking_ramp.jerk)
    wishes = cav.reference_speed, cav.limits.max_acceleration, opening.easy_braking
    departure = _departure(cav.ceiling, grid.position.item(at), start, *wishes)
    leaving = excess(grid.earliest[at:], departure.time_at(grid.position[at:]), 1)
    leaving = max(leaving, arrival.time[-1] + 1e-3, opening.reaction * opening.must_stop)
    leaving = max(leaving, cav.at_rest_for)
    return Trajectory(
        np.concatenate([arrival.time, leaving + departure.time]),
        np.concatenate([arrival.position, departure.position]),
        np.concatenate([arrival.speed, departure.speed]),
    )


@kernel
def _drawing_up(
    position: Floats, top: Floats, lowest: Floats, speed: float, braking: float
) -> Floats:
    """The squared speeds to a stop at the last position, unless the route ends before that."""
    squared = np.empty(len(position))
    for k in range(len(position)):
        gentle = min(speed * speed, 2 * braking * (position[-1] - position[k]))
        squared[k] = min(top[k], max(gentle, lowest[k]))
    if lowest[-1] < 1e-3:
        squared[-1] = 0.0
    return squared


@lru_cache(maxsize=512)
def _departure(
    ceiling: SpeedCeiling, stop: float, start: Ramp, speed: float, acceleration: float, easy: float
) -> Trajectory:
    """From a stop up to this `speed`. A CAV that waits needs the same one cycle after cycle."""
    onward = with_point(ceiling.edges[int(stop / CELL) + 1 :], stop)
    top = np.minimum(interpolate(onward, ceiling.edges, ceiling.squared), speed**2)
    top[0] = start.speed**2
    return smoothed(onward, reachable(onward, top, acceleration), start, acceleration, easy)


def _brakings(corridor: Corridor) -> list[float]:
    """The rates of braking to try, the gentlest first."""
    easy = corridor.opening.easy_braking
    return sorted({min(GENTLE_BRAKING, easy), easy, corridor.braking})


def _nearest_stop(corridor: Corridor) -> float:
    if not corridor.emergency:
        return corridor.cav.position + corridor.cav.stop_distance
    after = corridor.cav.position + corridor.opening.stretch
    left = corridor.lowest_squared_speed(np.array([after]), corridor.braking)[0]
    return after + float(left) / (2 * corridor.braking)


def _smooth(corridor: Corridor, position: Floats, squared: Floats) -> Trajectory:
    """From the CAV's present state. Only an emergency passes the jerk limit."""
    if corridor.emergency:
        return Trajectory.compact(position, squared)
    rates = corridor.cav.limits.max_acceleration, corridor.opening.easy_braking
    return smoothed(position, squared, corridor.cav.braking_ramp, *rates)


@kernel
def _times(position: Floats, squared: Floats) -> Floats:
    speed = np.empty(len(squared))
    for k in range(len(squared)):
        speed[k] = math.sqrt(max(squared[k], 1e-12))
    return passing_times(position, speed)
