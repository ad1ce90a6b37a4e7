"""Rule 10: a CAV whose profile says go, and what its own sensors see."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pytest
from planning_cases import DEFAULTS, JUNCTION

from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.overlap import Boxes, boxes_overlap
from cav_coordinator.traffic.observations import CavState, Kind, Limits, PerceivedObject, Perception
from cav_coordinator.vehicle import last_resort
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.follower import Leader, ProfileFollower
from cav_coordinator.vehicle.last_resort import Motion
from cav_coordinator.vehicle.own_sensors import OwnSensors
from cav_coordinator.vehicle.pilot import Pilot

ROUTE = JUNCTION.route("west_straight")
AREA = JUNCTION.conflict_area(ROUTE)
STEP, FAST = 0.05, 13.8
LAGS = [0.0, 0.3, 0.6]


def go(plan_id, now, position, speed):
    """From where the car is, at full throttle up to `FAST`."""
    ahead = np.linspace(0.0, 150.0, 301)
    speeds = np.sqrt(np.minimum(speed**2 + 4 * ahead, FAST**2))
    trajectory = Trajectory.from_speeds(position + ahead, speeds)
    return Profile("a", ROUTE.name, plan_id, now, now + 1.6, trajectory, 7, math.inf)


@dataclass
class Drive:
    follower: ProfileFollower
    rows: list = field(default_factory=list)

    def column(self, name):
        return np.array(self.rows).T[("gap", "speed", "command").index(name)]


def drive(lag, ahead, speed=FAST, duration=8.0, seen=lambda _: True):
    """`ahead` gives the leader's rear, from the car's front at the start, and its speed."""
    limits = Limits(response_time=lag + STEP).within(DEFAULTS)
    run = Drive(ProfileFollower(ROUTE, AREA, limits, lag))
    position = actual = 0.0
    for k in range(round(duration / STEP)):
        now = k * STEP
        if k % 10 == 0:
            run.follower.receive(go(k + 1, now, position, speed), now)
        there, pace = ahead(now)
        leader = Leader(there - position, pace) if seen(k) else None
        command = run.follower.acceleration(now, STEP, position, speed, leader)
        actual += (command - actual) * (-math.expm1(-STEP / lag) if lag else 1.0)
        run.rows.append((there - position, speed, command))
        then = max(speed + actual * STEP, 0.0)
        position, speed = position + (speed + then) * STEP / 2, then
    return run


def brakes_at(start, gap):
    def ahead(now):
        braked = min(max(now - start, 0.0), FAST / 6)
        return gap + FAST * min(now, start) + (FAST - 3 * braked) * braked, FAST - 6 * braked

    return ahead


@pytest.mark.parametrize("lag", LAGS)
@pytest.mark.parametrize(("gap", "speed"), [(40.0, FAST), (12.0, 0.0), (0.8, 0.0)])
def test_it_stops_once_behind_a_standing_leader_and_stays(lag, gap, speed):
    run = drive(lag, lambda _: (gap, 0.0), speed, duration=36.0)
    gaps, commands = run.column("gap"), run.column("command")
    assert 0.2 < gaps[-1] < 2.0
    assert np.ptp(gaps[-600:]) == 0
    assert commands[commands.argmin() :].max() < 0
    assert run.follower.interventions == 1


def test_without_the_rule_it_crashes(monkeypatch):
    monkeypatch.setattr(last_resort, "must_brake", lambda *_: False)
    run = drive(0.3, lambda _: (40.0, 0.0))
    assert (run.column("gap").min() < 0, run.follower.interventions) == (True, 0)


@pytest.mark.parametrize("lag", LAGS)
def test_it_does_nothing_while_it_could_just_stop_and_stops_if_the_leader_does(lag):
    delay = Limits(response_time=lag + STEP).braking_delay  # as in rule 4
    run = drive(lag, brakes_at(2.0, FAST * delay + 0.4))
    assert run.column("command")[:40] == pytest.approx(0.0, abs=0.01)
    assert run.column("gap").min() > 0.2
    assert run.follower.interventions == 1


@pytest.mark.parametrize("lag", LAGS)
def test_it_follows_a_slow_leader_steadily(lag):
    run = drive(lag, lambda now: (40 + 4 * now, 4.0), duration=20.0)
    assert np.abs(run.column("command")[-100:]).max() < 0.1
    assert run.column("gap").min() > 0.9
    assert run.follower.interventions == 1


def test_scans_that_miss_the_leader_do_not_let_it_creep():
    run = drive(0.0, lambda _: (40.0, 0.0), duration=30.0, seen=lambda k: k < 100 or k % 8 > 3)
    assert np.ptp(run.column("gap")[100:]) == 0
    assert run.follower.interventions == 1


def test_it_drives_on_when_the_leader_does():
    run = drive(0.3, lambda now: (40 + 1.5 * max(now - 6, 0) ** 2, 3 * max(now - 6, 0)), FAST, 12)
    assert run.column("speed")[118] == 0
    assert run.column("speed")[-1] > 7
    assert (run.follower.interventions, run.follower.last_resort.intervening) == (1, False)


@pytest.mark.parametrize("lag", LAGS)
def test_it_stands_before_an_oncoming_thing_gets_to_it(lag):
    run = drive(lag, lambda now: (70 - 4 * now, -4.0))
    assert run.column("gap")[run.column("speed") > 0].min() > 0


def thing(ahead, left, angle, speed, kind=Kind.VEHICLE):
    """`ahead` of the car's centre, which is at position 20."""
    x, y, yaw = map(float, ROUTE.pose(20.0 + ahead, left))
    return PerceivedObject("o", x, y, yaw + math.radians(angle), speed, 0, 0, kind=kind)


def fires(*scans):
    sensors, own = OwnSensors(Vehicle("a")), Motion(FAST, 0.0, 0.35)
    for k, each in enumerate(scans):
        sensors.see(Perception(0.3 * k, (each,)), None, 0.3 * k)
    leader = sensors.leader(ROUTE, 20.0, own, 0.3 * (len(scans) - 1))
    return leader is not None and last_resort.must_brake(leader, own)


SEEN = {
    "crosses a time gap ahead": (False, thing(21, 1.5, 90, FAST)),
    "crosses too slowly": (True, thing(21, 1.5, 90, 1.0)),
    "can still stop short": (False, thing(21, -14, 90, 8.0)),
    "can no longer stop short": (True, thing(21, -7, 90, 7.0)),
    "comes when the car has passed": (False, thing(4, -16, 90, FAST)),
    "comes when braking would leave the car in its way": (False, thing(12, -16, 90, FAST)),
    "a walker steps out": (True, thing(22, -2.1, 90, 1.4, Kind.PEDESTRIAN)),
    "a walker comes to the kerb": (False, thing(22, -3.5, 90, 1.4, Kind.PEDESTRIAN)),
    "a cyclist rides out": (True, thing(20, -5.5, 90, 5.0, Kind.CYCLIST)),
    "oncoming in the next lane": (False, thing(30, 3.5, 180, FAST)),
    "oncoming in this lane": (True, thing(50, 0, 180, FAST)),
    "reverses towards the car": (True, thing(28, 0, 0, -2.0)),
    "merges a time gap ahead": (False, thing(20, -3, 20, 12.0)),
    "turns off": (False, thing(18, -1.5, -45, 6.0)),
}


@pytest.mark.parametrize("case", SEEN)
def test_what_is_worth_the_last_resort(case):
    expected, seen = SEEN[case]
    assert fires(seen) is expected


def test_a_crossing_vehicle_that_brakes_will_not_have_left():
    now = thing(21, 0, 90, 5.0)
    assert not fires(now, now)
    assert fires(replace(now, speed=6.5), now)


@pytest.mark.parametrize("lag", [0.05, 0.3, 0.6])
@pytest.mark.parametrize("speed", [0.0, FAST])
def test_a_stack_that_takes_speeds_is_stopped_and_held(lag, speed):
    pilot, position = Pilot(JUNCTION, DEFAULTS, Vehicle("a", ROUTE.name), lag), 20.0
    standing, touch, positions = thing(40, 0, 0, 0.0), 60 - 4.8, []
    for k in range(600):
        now = k * STEP
        pilot.observe(CavState("a", now, *map(float, ROUTE.pose(position)), speed), now)
        pilot.see(Perception(now, (standing,)), now)
        if k % 10 == 1:
            profile = go(k, now, position, speed)
            pilot.receive(profile, *ROUTE.pose(profile.trajectory.position)[:2], now)
        command = pilot.step(now)
        if k % 10 == 2 and k < 200:
            assert pilot.preview(now).position.max() < touch
        change = max((command.speed - speed) * -math.expm1(-STEP / lag), -6 * STEP)
        position, speed = position + (speed + change / 2) * STEP, speed + change
        positions.append(position)
    assert touch - 2.5 < position < touch - 0.1
    assert position - positions[300] < 0.001
    assert pilot.interventions == 1


@pytest.mark.parametrize("there", [40.0, 48.0, 50.0])
def test_the_gap_in_a_tight_bend_is_gone_before_the_corners_touch(there):
    route = four_way(central_area=12, lane_width=3.5, control_radius=50).route("west_right")

    def box(position):
        return Boxes(*np.array([*route.pose(position), 2.4, 0.95], float)[:, None])

    sensors = OwnSensors(Vehicle("a"))
    sensors.see(
        Perception(0.0, (PerceivedObject("b", *route.pose(there), 0.0, 4.8, 1.9),)), None, 0
    )
    gap = sensors.leader(route, 30.0, Motion(0.0, 0.0, 0.35), 0.0).gap
    assert not boxes_overlap(box(30 + gap - 0.01), box(there)).any()
    assert boxes_overlap(box(30 + gap + 0.6), box(there)).all()
