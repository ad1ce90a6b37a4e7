"""How tracks move: a Kalman filter along the heading, the heading's sign, and standing still.

The filter's state is position, speed and acceleration. The acceleration changes once a scan, so
with exact input it is the last change of speed, with neither lag nor overshoot.
"""

import cmath
import math
from typing import NamedTuple

from cav_coordinator.arrays import Row
from cav_coordinator.traffic.tracking.drift import extend_line, fitted, line_course
from cav_coordinator.traffic.tracking.table import is_small

JERK = 2.0  # (m/s²)² a second by which the variance of the acceleration grows in steady driving
MANOEUVRE = 25.0  # times as much, once the innovations keep one sign
SURPRISED = 1.3  # standard deviations of their mean that show this
SLIP = 0.04  # of the speed: motion that is not along the heading
TURN_RATE = 0.6  # rad/s
LONGEST_STEP = 10.0  # s, beyond which nothing is predicted
EXACT = 1e-7  # m and m/s, the least noise

SURE_SENSE = 4.0  # the most evidence for a direction that is remembered
REPORT_VOTE = 0.8  # the evidence in one report's sign
SURE_MOTION = 10.0  # log likelihood ratio between standing and moving that changes the verdict
REST_SCANS = 40  # in the mean place of something that stands
BOUND = 2.0  # standard deviations in an error bound
BRISK = 1.0  # m/s from which the filter, which is quicker to follow a turn, outranks the line


class Estimate(NamedTuple):
    """The errors are bounds. At a speed of zero, `speed_error` holds in any direction."""

    point: complex
    heading: complex
    speed: float
    acceleration: float
    position_error: float
    speed_error: float


def start_motion(track: Row, seen: Row, position_noise: float, speed_noise: float) -> None:
    """Set a new track from its first detection."""
    track["position_noise"], track["speed_noise"] = position_noise, speed_noise
    track["pp"], track["vv"], track["aa"] = position_noise**2, speed_noise**2, 1.0
    track["point"] = track["trail"] = track["rest"] = track["last_point"] = seen["point"]
    track["heading"] = track["last_facing"] = seen["facing"] * math.copysign(1.0, seen["speed"])
    track["speed"] = track["last_speed"] = abs(seen["speed"])
    track["moving"] = track["speed"] > 2 * speed_noise
    track["motion"] = track["moving"] * 2.0
    track["sense"], track["rested"], track["last_step"] = 0.5, 1.0, 1.0
    track["residuals"].fill(math.inf)
    track["last_length"] = seen["length"]
    track["line_mean"], track["line_weight"] = seen["point"], 1.0


def travel(track: Row, step: float) -> complex:
    """How far it has gone after `step` at its speed."""
    return complex(track["heading"] * (track["speed"] * track["moving"] * step))


def axis_turn(facing: complex, before: complex) -> float:
    """The angle between two axes, whichever way each faces."""
    relative = facing / before
    return cmath.phase(relative * relative) / 2


def update_motion(track: Row, seen: Row, step: float, heading_noise: float) -> None:
    """Take a detection, `step` after the last."""
    position_noise = max(track["position_noise"], EXACT)
    speed_noise = max(track["speed_noise"], EXACT)
    clarity = abs(seen["speed"]) / speed_noise
    _judge_motion(track, clarity)
    course = _turn(track, seen, step, heading_noise)
    course *= _judge_sense(track, seen, step, clarity, position_noise)
    # At a standstill noise has either sign, and its size alone would look like motion.
    along = seen["speed"] * (seen["facing"] / track["heading"]).real
    speed = abs(seen["speed"]) if track["moving"] else along
    _filter(track, seen["point"], speed, course, step, position_noise**2, speed_noise**2)
    _rest(track, seen["point"], position_noise)
    extend_line(track, seen["point"], step)


def estimate(track: Row) -> Estimate:
    """By the filter. What is small may move more slowly than the filter can tell from standing."""
    found, noisy = _by_filter(track), max(track["position_noise"], track["speed_noise"]) > 0
    slow = noisy and is_small(track["length"], track["width"]) and found.speed < BRISK
    return _with_drift(track, found) if slow else found


def _with_drift(track: Row, found: Estimate) -> Estimate:
    """It moves if the line or the filter shows that. If not, its errors cover what either hints."""
    line, acceleration = fitted(track), found.acceleration
    if track["drifts"]:
        velocity = line_course(track, line)
        error = max(BOUND * line.speed_deviation, found.speed_error / 2)
        heading, deviation = cmath.rect(1.0, cmath.phase(velocity)), line.point_deviation
        return Estimate(line.point, heading, abs(velocity), acceleration, BOUND * deviation, error)
    point, deviation, error = track["point"], math.sqrt(abs(track["pp"])), found.speed_error
    if not found.speed > 0:
        by_line = abs(line.velocity) + BOUND * line.speed_deviation
        error = max(min(by_line, abs(track["speed"]) + BOUND * math.sqrt(abs(track["vv"]))), error)
        if line.point_deviation < deviation:
            point, deviation = line.point, line.point_deviation
    return Estimate(point, track["heading"], found.speed, acceleration, BOUND * deviation, error)


def _by_filter(track: Row) -> Estimate:
    heading, speed, acceleration = track["heading"], track["speed"], track["acceleration"]
    if not track["moving"]:
        at_rest = BOUND / math.sqrt(track["rested"])
        starting = abs(speed) * track["motion"] / SURE_MOTION  # before it is sure to move
        error = max(at_rest * track["speed_noise"], starting)
        return Estimate(track["rest"], heading, 0.0, 0.0, at_rest * track["position_noise"], error)
    deviation = math.sqrt(abs(track["vv"]))
    # Only as much of the acceleration is passed on as stands out from its noise.
    acceleration *= max(1 - track["aa"] / max(acceleration**2, EXACT**2), 0.0)
    if not speed > 1.5 * deviation:
        speed = acceleration = 0.0
    lag = track["surprise"] * track["speed_noise"] / 2  # behind a manoeuvre
    errors = BOUND * math.sqrt(abs(track["pp"])), BOUND * math.hypot(deviation, lag)
    return Estimate(track["point"], heading, speed, acceleration, errors[0], errors[1])


def _judge_motion(track: Row, clarity: float) -> None:
    """A CUSUM test of standing against moving, either way, at twice the speed's noise."""
    ratio = 2 * clarity + math.log((1 + math.exp(-4 * clarity)) / 2) - 2
    motion = min(max(track["motion"] + ratio, 0.0), SURE_MOTION)
    track["moving"] = motion >= SURE_MOTION or (track["moving"] and motion > 0)
    # With no noise nothing needs remembering, and the noise may only not be known yet.
    track["motion"] = motion if track["speed_noise"] > 0 else min(motion, 1.0)


def _turn(track: Row, seen: Row, step: float, noise: float) -> complex:
    """Filter the heading as an axis, with no sign. Returns its mean over the step."""
    turn = axis_turn(seen["facing"], track["heading"])
    variance = track["heading_variance"] + (TURN_RATE * step) ** 2 + turn**2 / 9
    gain = variance / (variance + noise**2)
    half = cmath.rect(1.0, gain * turn / 2)
    course: complex = track["heading"] * half
    track["heading"], track["heading_variance"] = course * half, variance * (1 - gain)
    track["sense"] *= math.cos(turn)
    return course


def _judge_sense(track: Row, seen: Row, step: float, clarity: float, noise: float) -> float:
    """Turn round one that goes the other way, and return -1 for it, else 1.

    Each report has a vote, and the displacement has as many as it stands out from the noise. That
    is measured over about three times the noise, so it outvotes the reports as soon as it is clear.
    """
    heading, moved = track["heading"], seen["point"] - track["trail"]
    facing, along = _sign((seen["facing"] / heading).real), (moved / heading).real
    # A box that grows or shrinks at one end shifts its centre without moving.
    steady = abs(seen["length"] - track["last_length"]) < abs(along) + noise
    track["last_length"] = seen["length"]
    votes = facing * _sign(seen["speed"]) * REPORT_VOTE + steady * along / noise
    sense = track["sense"] + (votes * min(clarity / 3, 1.0) ** 2 if track["moving"] else facing / 8)
    track["trail"] += moved * min(max(abs(seen["speed"]) * step / (3 * noise), 0.1), 1.0)
    sign = -1.0 if sense < 0 else 1.0
    track["heading"], track["sense"] = heading * sign, min(sense * sign, SURE_SENSE)
    track["pp"] += (1 - sign) * noise**2  # it has been carried the wrong way
    return sign


def _sign(value: float) -> float:
    return math.copysign(1.0, value) if value else 0.0


def _filter(
    track: Row,
    point: complex,
    speed: float,
    course: complex,
    step: float,
    position_variance: float,
    speed_variance: float,
) -> None:
    """Predict, then correct by the speed, then by the position."""
    v, a, half = track["speed"], track["acceleration"], step * step / 2
    # No estimate is better than the mean of its reports, whose noise may only now be known.
    pp = max(track["pp"], position_variance / track["hits"])
    vv = max(track["vv"], speed_variance / track["hits"])
    pv, pa, va, aa = track["pv"], track["pa"], track["va"], track["aa"]

    gone, v = v * step + a * half, v + a * step
    innovation = speed - v
    expected = vv + step * (2 * va + step * (aa + JERK * step)) + speed_variance
    surprise = 0.6 * track["surprise"] + 0.4 * innovation / math.sqrt(expected)
    aa = aa + JERK * step * (MANOEUVRE if abs(surprise) > SURPRISED else 1.0)
    track["surprise"] = min(max(surprise, -2.0), 2.0)

    pv, pa, pp = pv + step * vv + half * va, pa + step * va + half * aa, pp + step * pv + half * pa
    pp = pp + step * pv + half * pa + (SLIP * (1 + abs(v))) ** 2 * step + half * half
    pv, vv, va = pv + step * pa, vv + step * (2 * va + step * aa), va + step * aa

    total = vv + speed_variance
    kp, kv, ka = pv / total, vv / total, va / total
    gone, v, a = gone + kp * innovation, v + kv * innovation, a + ka * innovation
    pp, pa, aa = pp - kp * pv, pa - kp * va, aa - ka * va
    pv, vv, va = kp * speed_variance, kv * speed_variance, ka * speed_variance

    miss = (point - track["point"]) / course - gone
    pp = max(pp, abs(miss) ** 2 / 4 - 4 * position_variance)  # a jump is followed
    total = pp + position_variance
    kp, kv, ka = pp / total, pv / total, pa / total
    track["point"] += (gone + kp * miss) * course
    track["speed"], track["acceleration"] = v + kv * miss.real, a + ka * miss.real
    track["vv"], track["va"], track["aa"] = vv - kv * pv, va - kv * pa, aa - ka * pa
    track["pp"], track["pv"] = kp * position_variance, kv * position_variance
    track["pa"] = ka * position_variance


def _rest(track: Row, point: complex, noise: float) -> None:
    """Average the place of what stands. What has crept away from that place moves after all."""
    if not track["moving"] and abs(track["point"] - track["rest"]) > 3 * noise + EXACT:
        track["motion"], track["moving"] = SURE_MOTION, True
    if track["moving"]:
        track["rest"], track["rested"] = track["point"], 1.0
    else:
        track["rested"] = min(track["rested"] + 1, REST_SCANS)
        track["rest"] += (point - track["rest"]) / track["rested"]
