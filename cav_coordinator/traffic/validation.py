"""Names what is wrong with an observation, so that it can be dropped and counted."""

import math
from numbers import Integral, Real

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

_KINDS, _INDICATORS, _MODES = frozenset(Kind), frozenset(Indicator), frozenset(Mode)


def is_number(value: object) -> bool:
    """Whether it is real, and fits a float. It may be NaN or infinite."""
    return isinstance(value, float) or (isinstance(value, Real) and _fits_float(value))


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
        max(abs(seen.x), abs(seen.y)) < MAX_COORDINATE
        and abs(seen.speed) <= MAX_SPEED
        and 0 <= seen.length <= MAX_LENGTH
        and 0 <= seen.width <= MAX_WIDTH
    )
    return None if plausible else "out_of_range"


def bad_fields(seen: PerceivedObject) -> list[str]:
    """The fields to mend. None for a sound object, nor for one with no place or an absurd one."""
    if not isinstance(seen, PerceivedObject):
        return []
    sound = {
        "id": isinstance(seen.id, str) and len(seen.id) <= MAX_NAME,
        "route": isinstance(seen.route, str) and len(seen.route) <= MAX_NAME,
        "kind": isinstance(seen.kind, (int, Real)) and seen.kind in _KINDS,
        "indicator": isinstance(seen.indicator, (int, Real)) and seen.indicator in _INDICATORS,
        "yaw": is_number(seen.yaw) and abs(seen.yaw) <= MAX_YAW,
        "speed": is_number(seen.speed) and math.isfinite(seen.speed),
        "length": _is_size(seen.length),
        "width": _is_size(seen.width),
    }
    if all(sound.values()):
        return []
    placed = all(is_number(each) and abs(each) < MAX_COORDINATE for each in (seen.x, seen.y))
    most = {"speed": MAX_SPEED, "length": MAX_LENGTH, "width": MAX_WIDTH}
    absurd = any(sound[key] and abs(getattr(seen, key)) > most[key] for key in most)
    return [key for key in sound if not sound[key]] if placed and not absurd else []


def _is_size(size: float) -> bool:
    return is_number(size) and (size == 0 or MIN_SIZE <= size < math.inf)


def form_fault(state: CavState) -> str | None:
    """What no `CavState` message could hold, and so only a Python caller can get wrong."""
    if not isinstance(state, CavState) or not isinstance(state.limits, Limits):
        return "malformed"
    own, counters = state.limits, (state.plan_id, state.commitment)
    limits = own.max_speed, own.max_acceleration, own.max_braking, own.max_lateral_acceleration
    numbers = state.acceleration, state.reference_speed, *limits, own.emergency_jerk
    if not (all(map(is_number, numbers)) and all(map(_is_whole, counters))):
        return "malformed"
    if not (own.response_fault() or is_number(own.max_jerk)):
        return "malformed"
    if not (_is_whole(state.mode) and state.mode in _MODES):
        return "unknown_mode"
    return None if min(counters) >= 0 and max(counters) < 2**64 else "out_of_range"


def _is_whole(value: object) -> bool:
    return isinstance(value, (int, Integral))


def state_fault(state: CavState, now: float) -> str | None:
    """Why a state is dropped. A bad response is no reason: see `Limits.response_fault`."""
    if fault := form_fault(state):
        return fault
    if not state.id:
        return "bad_id"
    fault = stamp_fault(state.stamp, now) or object_fault(state)
    if fault:
        return fault
    own = state.limits
    limits = (
        state.reference_speed,
        0.0 if own.max_speed == math.inf else own.max_speed,  # as `Limits.within` says "none"
        own.max_acceleration,
        own.max_braking,
        own.max_lateral_acceleration,
    )
    if not math.isfinite(state.acceleration + sum(limits)):
        return "not_finite"
    plausible = (
        abs(state.acceleration) <= 50
        and min(state.length, state.width) > 0
        and all(limit == 0 or limit >= 0.1 for limit in limits)
    )
    return None if plausible else "out_of_range"
