"""Names what is wrong with an observation, so that it can be dropped and counted."""

import math
from numbers import Integral, Real
from operator import attrgetter

import numpy as np

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.traffic.observations import (
    CavState,
    Indicator,
    Kind,
    Limits,
    Mode,
    PerceivedObject,
)

MAX_NAME = 128  # characters in an id or a route
MAX_OBJECTS = 1000  # in one perception message
MAX_AHEAD = 0.5  # s by which a stamp may lead the coordinator's clock
MAX_AGE = 5.0  # s
MAX_COORDINATE = 1e8  # m
MAX_SPEED = 100.0  # m/s
MAX_RESPONSE_TIME = ASSUMED.longest_response  # s
MAX_LENGTH, MAX_WIDTH = 40.0, 10.0  # m
MIN_SIZE = 0.01  # m; zero apart, which stands for the usual size
MAX_YAW = 1e6  # rad

_MENDABLE = "id", "route", "kind", "indicator", "yaw", "speed", "length", "width"
_WHOLE = int, Integral
_rates = attrgetter("max_speed", "max_acceleration", "max_braking", "max_lateral_acceleration")
_FLOATS = frozenset([float, np.float64])
_KINDS, _INDICATORS, _MODES = frozenset(Kind), frozenset(Indicator), frozenset(Mode)


def is_number(value: object) -> bool:
    """Whether it is real, and fits a float. It may be NaN or infinite."""
    return isinstance(value, float) or (isinstance(value, Real) and _fits_float(value))


def _are_numbers(*values: object) -> bool:
    return _FLOATS.issuperset(map(type, values)) or all(map(is_number, values))


def _fits_float(value: Real) -> bool:
    try:
        float(value)
    except OverflowError:
        return False
    return True


def stamp_fault(stamp: float, now: float) -> str | None:
    if not is_number(stamp):
        return "malformed"
    if not math.isfinite(stamp):
        return "not_finite"
    if stamp > now + MAX_AHEAD:
        return "stamp_in_future"
    return "stamp_too_old" if stamp < now - MAX_AGE else None


def object_fault(seen: PerceivedObject | CavState) -> str | None:
    try:
        if not isinstance(seen.id, str) or not isinstance(seen.route, str):
            return "bad_id"
        if not isinstance(seen, CavState) and not (
            seen.kind in _KINDS and seen.indicator in _INDICATORS
        ):
            return "out_of_range"
        return _value_fault(seen)
    except (TypeError, ValueError, AttributeError, OverflowError):
        return "malformed"


def _value_fault(seen: PerceivedObject | CavState) -> str | None:
    if len(seen.id) > MAX_NAME or len(seen.route) > MAX_NAME:
        return "bad_id"
    if not math.isfinite(seen.x + seen.y + seen.yaw + seen.speed + seen.length + seen.width):
        return "not_finite"
    plausible = (
        -MAX_COORDINATE < seen.x < MAX_COORDINATE
        and -MAX_COORDINATE < seen.y < MAX_COORDINATE
        and -MAX_SPEED <= seen.speed <= MAX_SPEED
        and 0 <= seen.length <= MAX_LENGTH
        and 0 <= seen.width <= MAX_WIDTH
    )
    return None if plausible else "out_of_range"


def bad_fields(seen: PerceivedObject) -> list[str]:
    """The fields to mend. None for a sound object, nor for one with no place or an absurd one."""
    if not isinstance(seen, PerceivedObject):
        return []
    sound = (
        isinstance(seen.id, str) and len(seen.id) <= MAX_NAME,
        isinstance(seen.route, str) and len(seen.route) <= MAX_NAME,
        isinstance(seen.kind, (int, Real)) and seen.kind in _KINDS,
        isinstance(seen.indicator, (int, Real)) and seen.indicator in _INDICATORS,
        is_number(seen.yaw) and -MAX_YAW <= seen.yaw <= MAX_YAW,
        is_number(seen.speed) and math.isfinite(seen.speed),
        _is_size(seen.length),
        _is_size(seen.width),
    )
    if all(sound):
        return []
    bad = [key for key, is_sound in zip(_MENDABLE, sound, strict=True) if not is_sound]
    placed = all(is_number(each) and abs(each) < MAX_COORDINATE for each in (seen.x, seen.y))
    most = {"speed": MAX_SPEED, "length": MAX_LENGTH, "width": MAX_WIDTH}
    absurd = any(key not in bad and abs(getattr(seen, key)) > most[key] for key in most)
    return bad if placed and not absurd else []


def _is_size(size: float) -> bool:
    return is_number(size) and (size == 0 or MIN_SIZE <= size < math.inf)


def form_fault(state: CavState) -> str | None:
    """What no `CavState` message could hold, and so only a Python caller can get wrong."""
    if not isinstance(state, CavState) or not isinstance(state.limits, Limits):
        return "malformed"
    own, plan_id, commitment = state.limits, state.plan_id, state.commitment
    if not (
        _are_numbers(state.acceleration, state.reference_speed, own.emergency_jerk, *_rates(own))
        and isinstance(plan_id, _WHOLE)
        and isinstance(commitment, _WHOLE)
        and (is_number(own.max_jerk) or own.response_fault())
    ):
        return "malformed"
    if not (isinstance(state.mode, _WHOLE) and state.mode in _MODES):
        return "unknown_mode"
    return None if 0 <= plan_id < 2**64 and 0 <= commitment < 2**64 else "out_of_range"


def state_fault(state: CavState, now: float) -> str | None:
    """Why a state is dropped. A bad response is no reason: see `Limits.response_fault`."""
    if fault := form_fault(state):
        return fault
    if not state.id:
        return "bad_id"
    fault = stamp_fault(state.stamp, now) or object_fault(state)
    if fault:
        return fault
    top, *rates = _rates(state.limits)
    top = 0.0 if top == math.inf else top  # as `Limits.within` says "none"
    limits = state.reference_speed, top, *rates
    if not math.isfinite(state.acceleration + sum(limits)):
        return "not_finite"
    plausible = (
        -50 <= state.acceleration <= 50
        and state.length > 0
        and state.width > 0
        and min(filter(None, limits), default=math.inf) >= 0.1
    )
    return None if plausible else "out_of_range"
