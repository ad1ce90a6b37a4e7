import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from bag_making import EPOCH, blank, drive, stamped, summary, table, write_bag

from cav_coordinator.bags import replay as replaying
from cav_coordinator.bags.bag import open_bag
from cav_coordinator.bags.definitions import typestore
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.simulation.scenario_file import load_site
from cav_coordinator.vehicle.description import Vehicle

SHARED = Path(__file__).parents[3] / "shared"
OBJECTS = "derived_object_msgs/msg/ObjectArray"
# Only the fields that the adapter reads. A bag's own definitions decide the layout.
DEFINITIONS = {
    "ObjectArray": "std_msgs/Header header\nObject[] objects\n",
    "Object": "std_msgs/Header header\nuint32 id\nuint8 classification\ngeometry_msgs/Pose pose\n"
    "geometry_msgs/Twist twist\nshape_msgs/SolidPrimitive shape\n",
}


@pytest.fixture(scope="module")
def routes(site_file):
    return load_site(site_file).junction.routes


def planned(bag, scenario, topic):
    """The run, and each cycle's plan."""
    plans, options = [], replaying.Options(cars=[Vehicle(topic)])
    with open_bag(bag, print) as opened:
        done = replaying.replay(opened, scenario, options, print, lambda _, p: plans.append(p))
    return done.run, plans


def assert_planned_all_through(run, plans):
    trace = run.world.trace
    route = run.scenario.junction.routes[trace.route[0]]
    assert trace.position[0] < 1
    assert trace.position[-1] > route.length - 1
    # A profile starts after its cycle, and none is made for a car that is out by then.
    inside = [
        plan
        for plan in plans
        if trace.time[0] <= plan.stamp - plans[0].stamp
        and plan.start - plans[0].stamp < trace.time[-1] - 0.1
    ]
    assert len(inside) > 10
    assert all([each.route for each in plan.profiles] == [route.name] for plan in inside)
    assert not any(plan.status.unsafe for plan in plans)
    assert inside[-1].profiles[0].commitment
    assert inside[-1].profiles[0].expires - plans[0].stamp >= trace.time[-1]


def test_the_car_of_kashiwa_has_a_profile_all_through_the_junction():
    bag = SHARED / "data/bags/kashiwa_drive.db3"
    if not bag.exists():
        pytest.skip("Autoware's sample bag and map are not beside the checkout")
    pytest.importorskip("lanelet2", reason="the maps extra is not installed")
    scenario = load_site(SHARED / "scenarios/maps/kashiwa_t.yaml")
    run, plans = planned(bag, scenario, "/localization/kinematic_state")
    assert_planned_all_through(run, plans)
    assert np.unwrap(run.world.trace.yaw)[-1] - run.world.trace.yaw[0] < -1.2  # it turns right


@pytest.mark.parametrize("epoch", [EPOCH, 10**9], ids=["one clock", "stamps of a simulator"])
def test_odometry_is_planned_for_on_the_route_that_it_drives(routes, site_file, tmp_path, epoch):
    bag = write_bag(tmp_path / "bag", drive(routes["south_left"], epoch=epoch))
    run, plans = planned(bag, load_site(site_file), "odom")
    assert set(run.world.trace.route) == {"south_left"}
    assert_planned_all_through(run, plans)


def test_ctrl_c_keeps_the_run_so_far(routes, replay, tmp_path, monkeypatch):
    def step(self, now, observations):
        if now > EPOCH / 1e9 + 3.2:
            raise KeyboardInterrupt
        return real(self, now, observations)

    real = Coordinator.step
    monkeypatch.setattr(Coordinator, "step", step)
    done = replay(
        write_bag(tmp_path / "bag", drive(routes["west_left"], speed=12)), "--odometry", "odom"
    )
    assert (done.status, summary(done.out)["completed"], summary(done.out)["cycles"]) == (
        130,
        False,
        7,
    )


def test_each_pass_has_its_route_and_a_long_silence_is_skipped(routes, replay, tmp_path):
    rows = drive(routes["west_straight"], speed=12) + drive(routes["north_left"], 86_400, 12)
    done = replay(write_bag(tmp_path / "bag", rows), "--odometry", "/odom")
    assert "/odom on west_straight, then north_left" in done.said
    assert (summary(done.out)["cavs"], summary(done.out)["stranded"]) == (2, 0)
    assert summary(done.out)["cycles"] < 70


def test_a_given_route_is_used_and_doubted_if_the_car_takes_another(routes, replay, tmp_path):
    bag = write_bag(tmp_path / "bag", drive(routes["west_straight"], speed=12))
    done = replay(bag, "--odometry", "/odom", "--route", "West_Left")
    assert "/odom on west_left" in done.said
    assert "drives west_straight, not west_left" in done.complained


def test_two_cars_that_collided_in_the_recording_exit_1(routes, replay, tmp_path):
    rows = drive(routes["west_straight"], speed=12)
    rows += drive(routes["south_straight"], speed=12, topic="/other")
    done = replay(write_bag(tmp_path / "bag", rows), "--odometry", "/odom", "--odometry", "/other")
    assert (done.status, summary(done.out)["collisions"]) == (1, 1)


def test_another_frame_needs_its_mounting_pose(routes, replay, tmp_path):
    rows = drive(routes["west_straight"], speed=12, frame="odom", shift=500.0)
    bag = write_bag(tmp_path / "bag", rows)
    assert "frame 'odom', not 'map'" in replay(bag, "--odometry", "/odom").complained
    assert "no nearer" in replay(bag, "--odometry", "/odom", "--frame", "odom").complained
    assert (
        "on west_straight" in replay(bag, "--odometry", "/odom", "--mounting", "odom=500,0,0").said
    )


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ([], "/odom  nav_msgs/msg/Odometry  5 messages\nTo take a car's odometry as a CAV"),
        (["--odometry", "/odon"], "did you mean '/odom'"),
        (["--odometry", "/odom", "--route", "west_lft"], "did you mean 'west_left'"),
        (["--odometry", "/odom", "--check"], "`cycles` topic"),
        (["--topic", "/nothing"], "It holds"),
        (["--route", "west_left"], "--route goes with --odometry"),
        (["--tolerance", "nan", "--check"], "must be from 0"),
        (["--mounting", "odom=1,2"], "three finite numbers"),
    ],
)
def test_bad_input_gets_its_cause_and_writes_nothing(routes, replay, tmp_path, words, told):
    done = replay(write_bag(tmp_path / "bag", drive(routes["west_left"])[:5]), *words)
    assert done.status == 2
    assert told in done.complained
    assert not done.out.exists()


def test_inputs_under_any_names_are_planned_for_without_cycles(waves, replay, tmp_path):
    names = {"/gate/cav_states": "/v2x/rx", "/gate/perception": "/pole/seen"}
    names["/gate/cav_responses"] = "/v2x/about"
    rows = [(names[row[0]], *row[1:]) for row in waves.inputs if row[2] < EPOCH + 13 * 10**9]
    done = replay(write_bag(tmp_path / "bag", rows, "sqlite3"))
    assert (done.status, done.complained) == (0, "")
    assert [summary(done.out)[key] for key in ("cavs", "hdvs", "collisions")] == [2, 1, 0]
    early = table(done.out / "cycles.csv")[1:8]
    assert {(row["cavs"], row["hdvs"], row["status"]) for row in early} == {("2", "1", "ok")}


def test_an_object_list_is_read_by_the_bags_definitions_or_a_folders(replay, tmp_path, monkeypatch):
    folder = tmp_path / "src/derived_object_msgs/msg"
    folder.mkdir(parents=True)
    for name, text in DEFINITIONS.items():
        (folder / f"{name}.msg").write_text(text)
    store, rows = typestore(OBJECTS, folders=[tmp_path / "src"]), []
    for k in range(20):
        car = blank(store, "derived_object_msgs/msg/Object")
        car.id, car.classification, car.pose.orientation.w, car.twist.linear.x = 7, 6, 1.0, 10.0
        car.pose.position.x, car.pose.position.y = k - 40.0, -2.0
        message = stamped(blank(store, OBJECTS), EPOCH + k * 10**8, "map")
        message.objects = [car]
        rows.append(("/seen", OBJECTS, EPOCH + k * 10**8, store.serialize_cdr(message, OBJECTS)))
    bag = write_bag(tmp_path / "bag", rows, "sqlite3", stores={OBJECTS: store})
    done = replay(bag)
    assert {row["id"] for row in table(done.out / "trace.csv")} == {"7"}
    assert {row["hdvs"] for row in table(done.out / "cycles.csv")} == {"1"}
    assert "no input can be used" in replay(bag, "--frame", "site").complained

    with closing(sqlite3.connect(bag / "bag.db3")) as database:
        database.execute("DROP TABLE message_definitions")
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    assert f"no definition of {OBJECTS}" in replay(bag).complained
    assert replay(bag, "--definitions", tmp_path / "src").status == 0
