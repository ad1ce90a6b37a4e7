"""CAVs, corridors and problems on the paper's junction, built as a cycle builds them."""

import os

import numpy as np
import shapely

from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.corridor import Corridor
from cav_coordinator.planning.opening import Opening
from cav_coordinator.planning.qp.assembly import assemble, can_optimise
from cav_coordinator.planning.qp.sampling import resampled
from cav_coordinator.planning.schedule import draft_all
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.four_way import ARMS, TURNS, four_way
from cav_coordinator.safety.situation import assess
from cav_coordinator.safety.stopping import Limit
from cav_coordinator.traffic.observations import CavState, Observations, Perception
from cav_coordinator.traffic.scene import Observer

JUNCTION = four_way()
DEFAULTS = Parameters()
ROUNDS = int(os.environ.get("CAV_COORDINATOR_ROUNDS", "1"))  # times as many random cases


def rectangles(x, y, yaw, length, width):
    corners = (length * np.array([1, -1, -1, 1]) + 1j * width * np.array([1, 1, -1, -1])) / 2
    points = (x + 1j * y)[:, None] + np.exp(1j * yaw)[:, None] * corners
    return shapely.polygons(np.stack([points.real, points.imag], axis=-1))


def state(name, route, position, speed, **more):
    x, y, yaw = map(float, JUNCTION.route(route).pose(position))
    return CavState(name, 0.0, x, y, yaw, speed, route, **more)


def scene_of(states, parameters=DEFAULTS):
    observations = Observations(tuple(states), (Perception(0.0),))
    return Observer(JUNCTION).scene(0.0, observations, parameters)


def corridor_of(own, gates=(), authority=np.inf, spacing=np.inf, stop_position=np.inf):
    """`gates` are pairs of a position and the time before which it may not be passed.

    `authority` is its limit behind a human, and `spacing` that behind a CAV.
    """
    (cav,) = scene_of([own], DEFAULTS.updated({"lead_time": 0.0})).cavs
    not_before = np.full(len(cav.route.edges), -np.inf)
    for position, time in gates:
        not_before[cav.route.cell(position)] = time
    limits = tuple(Limit(at, Rule.STOPPING_DISTANCE, "b") for at in (authority, spacing))
    return Corridor(Opening(cav, DEFAULTS, limits, authority, stop_position), not_before)


def random_problem(seed, **settings):
    """A CAV on each arm and a follower, close enough in time to be in each other's way."""
    rng, parameters = np.random.default_rng(seed), DEFAULTS.updated(settings)
    places = [(arm, rng.uniform(18, 32)) for arm in ARMS] + [(rng.choice(ARMS), 0.0)]
    states = [
        state(str(k), f"{arm}_{rng.choice(TURNS)}", position, rng.uniform(8, 12))
        for k, (arm, position) in enumerate(places)
    ]
    scene = scene_of(states, parameters)
    drafts = draft_all(assess(scene, JUNCTION, parameters), ()).decisions
    guesses = resampled(list(filter(can_optimise, drafts)), parameters)
    return assemble(drafts, guesses, parameters)
