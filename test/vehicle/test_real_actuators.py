"""The follower on cars with dead time, lag and a jerk limit."""

import math
from itertools import pairwise

import numpy as np
import pytest

from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import carried_on
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.four_way import four_way
from cav_coordinator.simulation.actuator import Actuator, Response
from cav_coordinator.traffic.observations import Limits
from cav_coordinator.vehicle.follower import OVERSHOOT, Leader, ProfileFollower

JUNCTION = four_way(control_radius=120)
ROUTE = JUNCTION.route("west_straight")
AREA = JUNCTION.conflict_area(ROUTE)
STEP, FAST = 0.05, 13.8
ORDINARY, SLUGGISH = Response(0.2, 0.4, 2.5), Response(0.4, 0.8, 1.5)
CARS = {"quick": Response(jerk=2.5), "ordinary": ORDINARY, "sluggish": SLUGGISH}

each_car = pytest.mark.parametrize("response", CARS.values(), ids=CARS)


class Car:
    """It states its true response. Each row of `log` is a position, a speed and a command."""

    def __init__(self, response, position, speed):
        stated = Limits(response_time=response.time + STEP, max_jerk=response.jerk)
        self.limits = stated.within(Parameters())
        self.follower = ProfileFollower(ROUTE, AREA, self.limits, response.time)
        self.actuator = Actuator(response, self.limits.max_braking)
        self.position, self.speed, self.log = position, speed, []

    @property
    def now(self):
        return len(self.log) * STEP

    def order(self, trajectory, life=1.6, stop=math.inf):
        now, commitment = self.now, int(stop == math.inf)
        plan = self.follower.plan_id + 1
        profile = Profile("a", ROUTE.name, plan, now, now + life, trajectory, commitment, stop)
        assert self.follower.receive(profile, now)

    def step(self, leader=None, error=(0.0, 0.0)):
        seen = self.position + error[0], self.speed + error[1]
        command = self.follower.acceleration(self.now, STEP, *seen, leader)
        self.log.append((self.position, self.speed, command))
        acceleration = self.actuator.advance(command, STEP, standing=not self.speed)
        self.position, self.speed = carried_on(self.position, self.speed, acceleration, STEP)


def up_to(top, position, speed):
    ahead = np.linspace(0.0, 250.0, 501)
    speeds = np.sqrt(np.minimum(speed**2 + 4 * ahead, top**2))
    return Trajectory.from_speeds(position + ahead, speeds)


def waves(random):
    """Within a sluggish car's limits, from a steady 8 m/s."""
    time, rate = np.arange(0, 25, 0.1), random.uniform(0.5, 0.7)
    speed = 8 + random.uniform(0.5, 1.0) * (1 - np.cos(rate * time)) ** 2 / 2
    position = np.concatenate([[0], np.cumsum(speed[1:] + speed[:-1]) * 0.05])
    return Trajectory(time, position, speed)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("response", [ORDINARY, SLUGGISH], ids=["ordinary", "sluggish"])
def test_an_error_dies_out_without_ringing(response, seed):
    random = np.random.default_rng(seed)
    car = Car(response, random.choice([-2.0, 2.0]), 8 + random.uniform(-0.5, 0.5))
    car.order(up_to(8.0, 0.0, 8.0), life=30.0)
    for _ in range(500):
        car.step()
    position, _, command = np.array(car.log).T
    error = position - 8 * STEP * np.arange(500)
    assert np.abs(error[-100:]).max() < 0.01
    assert np.abs(command[-100:]).max() < 0.01
    assert (error * np.sign(error[0])).min() > -0.2


@pytest.mark.parametrize("seed", range(3))
@each_car
def test_it_tracks_within_its_jerk_limit_whatever_the_noise(response, seed):
    random = np.random.default_rng(seed)
    car, trajectory = Car(response, 0.0, 8.0), waves(random)
    car.order(trajectory, life=30.0)
    for _ in range(400):
        car.step(error=random.normal(0, [0.1, 0.05]))
        assert abs(car.position - trajectory.state(car.now)[0]) < 0.5
    assert np.abs(np.diff(np.array(car.log)[:, 2])).max() <= response.jerk * STEP + 1e-9


@pytest.mark.parametrize(("room", "speed"), [(6, 0.0), (15, 3.0), (55, 8.0), (90, FAST)])
@pytest.mark.parametrize("told", [False, True], ids=["no profile", "told to speed up"])
@each_car
def test_it_keeps_to_its_stop_position_and_its_limits(response, told, room, speed):
    car = Car(response, AREA.hold - room, speed)
    if told:
        car.order(up_to(FAST, car.position, speed), stop=AREA.hold)
    for _ in range(400):
        car.step()
    _, speeds, command = np.array(car.log).T
    assert AREA.hold - 1 < car.position < AREA.hold + OVERSHOOT
    assert command.min() >= -car.limits.max_braking
    assert np.abs(np.diff(command)[speeds[1:] > 0]).max() <= response.jerk * STEP + 1e-9


@pytest.mark.parametrize(("gap", "speed"), [(0.8, 0.0), (12, 0.0), (45, 8.0), (70, 0), (45, FAST)])
@each_car
def test_the_last_resort_stops_it_short_of_a_standing_leader(response, gap, speed):
    car = Car(response, 0.0, speed)
    for k in range(300):
        if k % 10 == 0:
            car.order(up_to(FAST, car.position, car.speed))
        car.step(Leader(gap - car.position, 0.0, stays=True))
    assert (car.speed, car.position < gap) == (0, True)
    assert car.follower.interventions


@pytest.mark.parametrize("speed", [3.0, FAST])
@each_car
def test_at_rule_4s_distance_the_last_resort_waits_until_the_leader_brakes(response, speed):
    car = Car(response, 0.0, speed)
    car.order(up_to(speed, 0.0, speed), life=30.0)
    rear, pace = speed * car.limits.braking_delay + 0.4, speed
    for k in range(160):
        assert k > 40 or not car.follower.interventions
        car.step(Leader(rear - car.position, pace, stays=True))
        rear, pace = carried_on(rear, pace, -6.0 * (k >= 40), STEP)
        assert car.position < rear
    assert car.follower.interventions == 1


@pytest.mark.parametrize(("pace", "stop"), [(3.0, 1e4), (8.0, 1e4), (3.0, math.inf)])
@pytest.mark.parametrize("response", [ORDINARY, SLUGGISH], ids=["ordinary", "sluggish"])
def test_a_disturbance_shrinks_along_a_queue_of_ten(response, pace, stop):
    """They follow a slower car, which slows for a moment.

    Their profiles have expired, since only the fallback keeps a distance on its own.
    """
    headway = STEP + 2 * response.time + 3.5 / (2 * response.jerk)  # what they settle at
    spacing, time = 0.6 + pace * headway, np.array([0.0, 300.0])
    cars = [Car(response, AREA.clear + (9 - k) * spacing, pace) for k in range(10)]
    for car in cars:
        faster = np.full(2, pace + 1)
        car.order(Trajectory(time, car.position + faster * time, faster), 0.1, stop)
    rear, speed, speeds = cars[0].position + spacing, pace, []
    for k in range(1000):
        ahead = [(rear, speed), *((car.position, car.speed) for car in cars)]
        for car, (there, along) in zip(cars, ahead, strict=False):
            car.step(Leader(there - car.position, along, stays=True))
        rear, speed = carried_on(rear, speed, 0.8 * ((140 <= k < 180) - (100 <= k < 140)), STEP)
        speeds.append([along for _, along in ahead])
    dips = pace - np.min(speeds[100:], axis=0)
    assert all(0 < behind < ahead for ahead, behind in pairwise(dips)), dips
    assert dips[-1] < dips[0] / 4
