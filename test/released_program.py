"""A user's program: it uses every name of docs/compatibility.md through its released path.

It must go on working as it stands. Add to it when a name becomes public, and change nothing else.
"""

import math
import tempfile
from pathlib import Path

import pytest
from rosbags.highlevel import AnyReader

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.errors import InputError
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.follower import Leader, ProfileFollower
from cav_coordinator.planning.plan import CriticalZone, Forecast, Plan, Profile, Status
from cav_coordinator.planning.trajectory import Trajectory
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.ros.bags.regression import check_bag
from cav_coordinator.ros.reading import cycle_inputs, cycle_parameters
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import load_scenario, load_site
from cav_coordinator.traffic.observations import (
    CavState,
    Indicator,
    Kind,
    Limits,
    Mode,
    Observations,
    PerceivedObject,
    Perception,
)

STORED = Path(__file__).parent / "bags/stored/0.1.0"
ONE_CAR = "vehicles: [{id: a, kind: cav, route: west_straight, position: 150, speed: 13}]"


def read_the_junction(junction):
    assert isinstance(junction, Junction)
    route = junction.route("west_straight")
    assert junction.routes[route.name] is route
    x, y, _ = route.pose(20.0)
    assert route.project(x, y)[0] == pytest.approx(20)
    area = junction.conflict_area(route)
    assert 0 < area.hold < area.clear < route.length
    with pytest.raises(InputError):
        junction.route("nowhere")


def read_the_rules(junction):
    assert junction.right_of_way is RightOfWay.PRIORITY
    assert junction.route("west_left").turn == "left"
    assert PerceivedObject("h", 0.0, 0.0, 0.0, 0.0).indicator is Indicator.UNKNOWN


def plan_for_three_cars(junction):
    def pose(route, position):
        return map(float, junction.route(route).pose(position))

    parameters = Parameters(time_gap=1.5).updated({"cost": "travel_time"})
    coordinator = Coordinator(junction, parameters, first=True)
    assert coordinator.parameters.time_gap == 1.5
    for now in (0.0, 0.5, 1.0):
        cavs = tuple(
            CavState(route, now, *pose(route, 20 + 10 * now), 10.0, route, mode=Mode.NO_PROFILE)
            for route in ("west_straight", "south_straight")
        )
        human = PerceivedObject("h", *pose("north_straight", 5 + 8 * now), 8.0, kind=Kind.VEHICLE)
        plan = coordinator.step(now, Observations(cavs, (Perception(now, (human,)),)))
    coordinator.reset()
    assert not coordinator.step(1.5, Observations()).profiles
    return plan


def read_the_plan(plan):
    assert isinstance(plan, Plan)
    assert plan.stamp <= plan.start
    assert sorted(plan.order) == ["south_straight", "west_straight"]
    assert isinstance(plan.status, Status)
    assert (plan.status.cavs, plan.status.humans) == (2, 1)
    assert not plan.status.bad_responses
    forecast, zone, profile = plan.forecasts[0], plan.zones[0], plan.profiles[0]
    assert isinstance(forecast, Forecast)
    assert forecast.vehicle == "h"
    assert (forecast.earliest <= forecast.latest).all()
    assert isinstance(zone, CriticalZone)
    assert zone.first != zone.second
    assert isinstance(profile, Profile)
    assert profile.start < profile.expires
    motion = profile.trajectory
    assert isinstance(motion, Trajectory)
    assert len(motion.time) == len(motion.acceleration)
    assert motion.lethargy[0] == pytest.approx(1 / motion.speed[0])
    assert motion.state(0.0)[:2] == pytest.approx((motion.position[0], motion.speed[0]))


def follow(junction, profile):
    route, limits = junction.route(profile.route), Limits(max_speed=12.0).within(Parameters())
    follower = ProfileFollower(route, junction.conflict_area(route), limits)
    assert follower.acceleration(0.0, 0.1, 20.0, 10.0, Leader(gap=5.0, speed=0.0)) < -1
    assert follower.receive(profile, profile.start)
    assert follower.mode(profile.start) is Mode.TRACKING
    assert (follower.plan_id, follower.commitment) == (profile.plan_id, profile.commitment)
    position, speed, _ = profile.trajectory.state(0.0)
    assert math.isfinite(follower.acceleration(profile.start, 0.1, position, speed))
    assert follower.interventions == 0


def ask_why(junction):
    route = junction.route("west_straight")
    x, y, yaw = map(float, route.pose(junction.conflict_area(route).hold - 0.5))
    state = CavState("a", 0.0, x, y, yaw, 0.0, route.name)
    (reason,) = Coordinator(junction, first=True).step(0.0, Observations((state,))).status.reasons
    assert isinstance(reason, Reason)
    assert (reason.vehicle, reason.action, reason.rule) == ("a", Action.HOLD, Rule.COMMITMENT)
    assert reason.detail


def run_a_scenario(folder):
    (folder / "one.yaml").write_text(ONE_CAR)
    summary = summarise(simulate(load_scenario(folder / "one.yaml")))
    assert (summary["cavs"], summary["collisions"], summary["stranded"]) == (1, 0, 0)


def use_a_bag(folder):
    site = load_site(STORED / "junction.yaml")
    with AnyReader([STORED / "bag"]) as reader:
        wanted = [each for each in reader.connections if each.topic == "/gate/cycles"]
        cycles = [reader.deserialize(data, c.msgtype) for c, _, data in reader.messages(wanted)]
    coordinator = Coordinator(site.junction, cycle_parameters(cycles[0]))
    assert coordinator.parameters.time_gap == site.parameters.time_gap
    plans = [coordinator.step(*cycle_inputs(cycle)) for cycle in cycles]
    assert [profile.vehicle for profile in plans[-1].profiles] == ["a"]
    # Plans may improve, so only a check that must fail has the same result in every release.
    renamed = (STORED / "junction.yaml").read_text().replace("side", "lane")
    (folder / "other.yaml").write_text(renamed)
    with pytest.raises(AssertionError, match="'a'"):
        check_bag(STORED / "bag", folder / "other.yaml", tolerance=1e-6)


def main():
    junction = load_site("scenario_1").junction
    read_the_junction(junction)
    read_the_rules(junction)
    plan = plan_for_three_cars(junction)
    read_the_plan(plan)
    follow(junction, plan.profiles[0])
    ask_why(junction)
    with tempfile.TemporaryDirectory() as folder:
        run_a_scenario(Path(folder))
        use_a_bag(Path(folder))


if __name__ == "__main__":
    main()
