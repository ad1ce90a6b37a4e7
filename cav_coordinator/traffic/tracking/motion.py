"""How tracks move: a Kalman filter along the heading, the heading's sign, and standing still.

The filter's state is position, speed and acceleration. The acceleration changes once a scan, so
with exact input it is the last change of speed, with neither lag nor overshoot.
"""

from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Complexes, Floats, Table
from cav_coordinator.traffic.tracking import drift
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


class Estimates(NamedTuple):
    """The errors are bounds. At a speed of zero, `speed_error` holds in any direction."""

    point: Complexes
    heading: Complexes
    speed: Floats
    acceleration: Floats
    position_error: Floats
    speed_error: Floats


def start(tracks: Table, seen: Table, noise: tuple[float, float]) -> None:
    """Set new tracks from their first detections. `noise` is of position and of speed."""
    tracks["position_noise"], tracks["speed_noise"] = noise
    tracks["pp"], tracks["vv"] = np.square(noise)
    for name in ("point", "trail", "rest", "last_point"):
        tracks[name] = seen["point"]
    tracks["heading"] = tracks["last_facing"] = seen["facing"] * np.copysign(1, seen["speed"])
    tracks["speed"] = tracks["last_speed"] = np.abs(seen["speed"])
    tracks["moving"] = tracks["speed"] > 2 * noise[1]
    tracks["motion"] = tracks["moving"] * 2.0
    tracks["sense"], tracks["rested"], tracks["last_step"], tracks["aa"] = 0.5, 1, 1.0, 1.0
    tracks["residuals"], tracks["last_length"] = np.inf, seen["length"]
    drift.start(tracks, seen["point"])


def travel(tracks: Table, step: Floats) -> Complexes:
    """How far each has gone after `step` at its speed."""
    return np.asarray(tracks["heading"] * (tracks["speed"] * tracks["moving"] * step))


def update(tracks: Table, seen: Table, step: Floats, heading_noise: Floats) -> None:
    """Take one detection for each track, `step` after its last."""
    position_noise = np.maximum(tracks["position_noise"], EXACT)
    speed_noise = np.maximum(tracks["speed_noise"], EXACT)
    clarity = np.abs(seen["speed"]) / speed_noise
    _judge_motion(tracks, clarity)
    course = _turn(tracks, seen, step, heading_noise)
    course *= _judge_sense(tracks, seen, step, clarity, position_noise)
    # At a standstill noise has either sign, and its size alone would look like motion.
    along = seen["speed"] * (seen["facing"] / tracks["heading"]).real
    speed = np.where(tracks["moving"], np.abs(seen["speed"]), along)
    _filter(tracks, seen["point"], speed, course, step, position_noise**2, speed_noise**2)
    _rest(tracks, seen["point"], position_noise)
    drift.update(tracks, seen["point"], step)


def estimates(tracks: Table) -> Estimates:
    """By the filter. What is small may move more slowly than the filter can tell from standing."""
    found = _by_filter(tracks)
    noisy = np.maximum(tracks["position_noise"], tracks["speed_noise"]) > 0
    slow = noisy & is_small(tracks["length"], tracks["width"]) & (found.speed < BRISK)
    if not slow.any():
        return found
    pairs = zip(_with_drift(tracks, found), found, strict=True)
    return Estimates(*(np.where(slow, *pair) for pair in pairs))


def _with_drift(tracks: Table, found: Estimates) -> Estimates:
    """It moves if the line or the filter shows that. If not, its errors cover what either hints."""
    line, heading = drift.fitted(tracks), tracks["heading"]
    velocity, drifts = drift.course(tracks, line), tracks["drifts"]
    goes = ~drifts & (found.speed > 0)

    point_deviation, speed_deviation = np.sqrt(np.abs([tracks["pp"], tracks["vv"]]))
    on_line = drifts | (~goes & (line.point_deviation < point_deviation))
    hinted = np.minimum(
        np.abs(line.velocity) + BOUND * line.speed_deviation,
        np.abs(tracks["speed"]) + BOUND * speed_deviation,
    )
    unsure = np.where(goes, found.speed_error, np.maximum(hinted, found.speed_error))
    return Estimates(
        np.where(on_line, line.point, tracks["point"]),
        np.where(drifts, np.exp(1j * np.angle(velocity)), heading),
        np.where(drifts, np.abs(velocity), found.speed),
        found.acceleration,
        BOUND * np.where(on_line, line.point_deviation, point_deviation),
        np.where(drifts, np.maximum(BOUND * line.speed_deviation, found.speed_error / 2), unsure),
    )


def _by_filter(tracks: Table) -> Estimates:
    moving, speed, acceleration = tracks["moving"], tracks["speed"], tracks["acceleration"]
    speed_deviation = np.sqrt(np.abs(tracks["vv"]))
    going = moving & (speed > 1.5 * speed_deviation)
    # Only as much of the acceleration is passed on as stands out from its noise.
    certain = np.maximum(1 - tracks["aa"] / np.maximum(acceleration**2, EXACT**2), 0.0)
    lag = tracks["surprise"] * tracks["speed_noise"] / 2  # behind a manoeuvre
    at_rest = BOUND / np.sqrt(tracks["rested"])
    starting = np.abs(speed) * tracks["motion"] / SURE_MOTION  # before it is sure to move
    rest_error = np.maximum(at_rest * tracks["speed_noise"], starting)
    return Estimates(
        np.where(moving, tracks["point"], tracks["rest"]),
        tracks["heading"],
        np.where(going, speed, 0.0),
        np.where(going, acceleration * certain, 0.0),
        np.where(moving, BOUND * np.sqrt(np.abs(tracks["pp"])), at_rest * tracks["position_noise"]),
        np.where(moving, BOUND * np.hypot(speed_deviation, lag), rest_error),
    )


def _judge_motion(tracks: Table, clarity: Floats) -> None:
    """A CUSUM test of standing against moving, either way, at twice the speed's noise."""
    ratio = np.logaddexp(2 * clarity, -2 * clarity) - np.log(2) - 2
    motion = np.minimum(np.maximum(tracks["motion"] + ratio, 0.0), SURE_MOTION)
    tracks["moving"] = (motion >= SURE_MOTION) | (tracks["moving"] & (motion > 0))
    # With no noise nothing needs remembering, and the noise may only not be known yet.
    tracks["motion"] = np.where(tracks["speed_noise"] > 0, motion, np.minimum(motion, 1.0))


def _turn(tracks: Table, seen: Table, step: Floats, noise: Floats) -> Complexes:
    """Filter the heading as an axis, with no sign. Returns its mean over the step."""
    turn = np.angle((seen["facing"] / tracks["heading"]) ** 2) / 2
    variance = tracks["heading_variance"] + (TURN_RATE * step) ** 2 + turn**2 / 9
    gain = variance / (variance + noise**2)
    half = np.exp(0.5j * gain * turn)
    course = tracks["heading"] * half
    tracks["heading"], tracks["heading_variance"] = course * half, variance * (1 - gain)
    tracks["sense"] *= np.cos(turn)
    return np.asarray(course)


def _judge_sense(
    tracks: Table, seen: Table, step: Floats, clarity: Floats, noise: Floats
) -> Floats:
    """Turn round those that go the other way, and return -1 for them, else 1.

    Each report has a vote, and the displacement has as many as it stands out from the noise. That
    is measured over about three times the noise, so it outvotes the reports as soon as it is clear.
    """
    heading, moving = tracks["heading"], tracks["moving"]
    facing = np.sign((seen["facing"] / heading).real)
    moved = seen["point"] - tracks["trail"]
    # A box that grows or shrinks at one end shifts its centre without moving.
    steady = np.abs(seen["length"] - tracks["last_length"]) < np.abs((moved / heading).real) + noise
    tracks["last_length"] = seen["length"]
    votes = facing * np.sign(seen["speed"]) * REPORT_VOTE + steady * (moved / heading).real / noise
    sense = tracks["sense"] + np.where(moving, votes * np.minimum(clarity / 3, 1) ** 2, facing / 8)
    share = np.abs(seen["speed"]) * step / (3 * noise)
    tracks["trail"] += moved * np.minimum(np.maximum(share, 0.1), 1.0)
    sign = np.where(sense < 0, -1.0, 1.0)
    tracks["heading"], tracks["sense"] = heading * sign, np.minimum(sense * sign, SURE_SENSE)
    tracks["pp"] += (1 - sign) * noise**2  # it has been carried the wrong way
    return sign


def _filter(
    tracks: Table,
    point: Complexes,
    speed: Floats,
    course: Complexes,
    step: Floats,
    position_variance: Floats,
    speed_variance: Floats,
) -> None:
    """Predict, then correct by the speed, then by the position."""
    v, a, half = tracks["speed"], tracks["acceleration"], step * step / 2
    # No estimate is better than the mean of its reports, whose noise may only now be known.
    pp = np.maximum(tracks["pp"], position_variance / tracks["hits"])
    vv = np.maximum(tracks["vv"], speed_variance / tracks["hits"])
    pv, pa, va, aa = tracks["pv"], tracks["pa"], tracks["va"], tracks["aa"]

    gone, v = v * step + a * half, v + a * step
    innovation = speed - v
    expected = vv + step * (2 * va + step * (aa + JERK * step)) + speed_variance
    surprise = 0.6 * tracks["surprise"] + 0.4 * innovation / np.sqrt(expected)
    aa = aa + JERK * step * np.where(np.abs(surprise) > SURPRISED, MANOEUVRE, 1.0)
    tracks["surprise"] = np.minimum(np.maximum(surprise, -2.0), 2.0)

    pv, pa, pp = pv + step * vv + half * va, pa + step * va + half * aa, pp + step * pv + half * pa
    pp = pp + step * pv + half * pa + (SLIP * (1 + np.abs(v))) ** 2 * step + half * half
    pv, vv, va = pv + step * pa, vv + step * (2 * va + step * aa), va + step * aa

    total = vv + speed_variance
    kp, kv, ka = pv / total, vv / total, va / total
    gone, v, a = gone + kp * innovation, v + kv * innovation, a + ka * innovation
    pp, pa, aa = pp - kp * pv, pa - kp * va, aa - ka * va
    pv, vv, va = kp * speed_variance, kv * speed_variance, ka * speed_variance

    miss = (point - tracks["point"]) / course - gone
    pp = np.maximum(pp, np.abs(miss) ** 2 / 4 - 4 * position_variance)  # a jump is followed
    total = pp + position_variance
    kp, kv, ka = pp / total, pv / total, pa / total
    tracks["point"] += (gone + kp * miss) * course
    tracks["speed"], tracks["acceleration"] = v + kv * miss.real, a + ka * miss.real
    tracks["vv"], tracks["va"], tracks["aa"] = vv - kv * pv, va - kv * pa, aa - ka * pa
    tracks["pp"], tracks["pv"] = kp * position_variance, kv * position_variance
    tracks["pa"] = ka * position_variance


def _rest(tracks: Table, point: Complexes, noise: Floats) -> None:
    """Average the place of what stands. What has crept away from that place moves after all."""
    crept = np.abs(tracks["point"] - tracks["rest"]) > 3 * noise + EXACT
    crept &= ~tracks["moving"]
    tracks["motion"][crept] = SURE_MOTION
    tracks["moving"] |= crept
    rested = np.where(tracks["moving"], 1, np.minimum(tracks["rested"] + 1, REST_SCANS))
    mean = tracks["rest"] + (point - tracks["rest"]) / rested
    tracks["rest"], tracks["rested"] = np.where(tracks["moving"], tracks["point"], mean), rested
