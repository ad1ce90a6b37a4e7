"""Closed forms for braking."""

import math


def stopping_point(position: float, speed: float, braking: float) -> float:
    return position + speed * speed / (2 * braking)


def carried_on(
    position: float, speed: float, acceleration: float, duration: float
) -> tuple[float, float]:
    """Position and speed after `duration`. Braking ends at a standstill."""
    moving = duration if acceleration >= 0 else min(duration, speed / -acceleration)
    then = max(speed + acceleration * moving, 0.0)
    return position + (speed + then) / 2 * moving, then


def safe_acceleration(room: float, speed: float, braking: float, duration: float) -> float:
    """The most that can be held for `duration` and still allow a stop within `room` (Gipps)."""
    if room == math.inf:
        return math.inf
    if room <= speed * duration / 2:  # the stop comes within the duration
        return -speed * speed / (2 * room) if room > 0 else -math.inf
    lost = braking * duration
    then = math.sqrt(lost * lost / 4 + 2 * braking * room - lost * speed) - lost / 2
    return (then - speed) / duration


def braking_delay(response: float, lag: float, build_up: float) -> float:
    """The time that braking loses, if the brakes take `build_up` to bite.

    `lag` is the part of the `response` during which they build up anyway.
    """
    left = max(build_up - lag, 0.0)
    return response + (left * left / (2 * build_up) if left else 0.0)


def response_to_state(dead_time: float, lag: float) -> float:
    """Half of a stated response counts as lag, so a shorter lag is made up to the dead time."""
    return dead_time + max(lag, dead_time)
