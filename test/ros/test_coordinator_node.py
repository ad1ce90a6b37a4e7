import math
import signal
from dataclasses import replace

import pytest

from cav_coordinator.parameters import Parameters
from cav_coordinator.ros.headroom import Headroom

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from diagnostic_msgs.msg import DiagnosticStatus
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock

from cav_coordinator import msg
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.messages import reading, stamps
from cav_coordinator.ros import topics, writing
from cav_coordinator.simulation.scenario_file import load_site
from cav_coordinator.traffic.observations import CavState, Perception


def standing(site, name="a", route="west_left"):
    x, y, yaw = map(float, load_site(site.scenario).junction.routes[route].pose(10.0))
    return CavState(name, site.now(), x, y, yaw, 0.0, route)


def traffic(site):
    """A function that sends one CAV reliably, another at best effort, and an all clear."""
    reliable = site.node.create_publisher(msg.CavState, "cav_states", 10)
    lossy = site.node.create_publisher(msg.CavState, "cav_states", topics.best_effort(10))
    perception = site.node.create_publisher(msg.Perception, "perception", 10)
    cavs = {reliable: standing(site), lossy: standing(site, "b", "south_straight")}

    def send():
        for publisher, state in cavs.items():
            publisher.publish(writing.cav_state(replace(state, stamp=site.now()), "map"))
        perception.publish(writing.perception(Perception(site.now()), "map"))

    return send


def plans_for_both(site):
    return [plan for plan in site.heard["plan"] if len(plan.profiles) == 2]


def set_parameter(site, name, value):
    change = Parameter(name, value=value).to_parameter_msg()
    return site.call(SetParameters, "set_parameters", parameters=[change]).results[0]


def change_state(site, transition):
    assert site.call(ChangeState, "change_state", transition=Transition(id=transition)).success


def test_the_records_repeat_the_cycles_exactly_across_a_change_of_parameter(site):
    site.start()
    send = traffic(site)
    site.until(lambda: len(plans_for_both(site)) >= 2, send)
    assert set_parameter(site, "cost", "travel_time").successful
    enough = len(plans_for_both(site)) + 3
    site.until(lambda: len(plans_for_both(site)) >= enough, send)

    cycles = site.heard["cycles"]
    assert [cycle.sequence for cycle in cycles] == list(range(len(cycles)))
    costs = [reading.cycle_parameters(cycle).cost for cycle in cycles]
    assert (costs[0], costs[-1]) == ("speed_tracking", "travel_time")
    junction = load_site(site.scenario).junction
    again = Coordinator(junction, reading.cycle_parameters(cycles[0]))
    for cycle in cycles:
        again.parameters = reading.cycle_parameters(cycle)
        plan = again.step(*reading.cycle_inputs(cycle))
        assert writing.plan(plan, junction, cycle.header) == cycle.plan
    assert plans_for_both(site)[0] in [cycle.plan for cycle in cycles]


def test_bad_messages_are_counted_and_the_planning_goes_on(site):
    process = site.start()
    send = traffic(site)
    publisher = site.node.create_publisher(msg.CavState, "cav_states", 10)
    state = standing(site, "bad", "east_left")
    whole = serialize_message(writing.cav_state(state, "map"))

    def send_bad_too():
        send()
        publisher.publish(whole[: len(whole) // 2])
        publisher.publish(writing.cav_state(state, "lidar"))
        publisher.publish(writing.cav_state(replace(state, x=math.nan, stamp=site.now()), "map"))

    def counted_all():
        causes = {f"dropped_{cause}" for cause in ("malformed", "unknown_frame", "not_finite")}
        return any(causes <= {v.key for v in each.values} for each in site.statuses("inputs"))

    site.until(counted_all, send_bad_too)
    errors = [each for each in site.statuses("inputs") if each.level == DiagnosticStatus.ERROR]
    assert "'lidar'" in errors[0].message
    site.heard["plan"].clear()
    plan = site.until(lambda: plans_for_both(site), send_bad_too)[0]
    assert {profile.vehicle for profile in plan.profiles} == {"a", "b"}

    for _ in range(3):
        process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0


def test_a_plan_that_is_late_is_withheld(site):
    site.start(lead_time=0)
    site.until(lambda: len(site.statuses("planning")) >= 3 and site.heard["cycles"])
    first = site.heard["cycles"][0]
    assert (first.sequence, first.published) == (0, False)
    assert first.plan.id not in {plan.id for plan in site.heard["plan"]}


def test_profiles_start_later_while_cycles_are_slow():
    headroom, parameters = Headroom(), Parameters()
    leads = []
    for duration in (0.02, 0.25, 3.0, *[0.02] * 8):
        headroom.took(duration, 5, 0.5)
        leads.append(headroom.applied(parameters).lead_time)
    assert leads == pytest.approx([0.2, 0.4, *[0.5] * 8, 0.2])


def test_while_time_is_short_it_does_less_step_by_step_and_then_recovers():
    headroom, parameters = Headroom(), Parameters()

    def after(*durations):
        for duration in durations:
            headroom.took(duration, 100, parameters.period)
        applied = headroom.applied(parameters)
        return applied.search_width, applied.max_optimised, applied.max_vehicles

    assert after(0.3) == (16, 64, 256)
    assert [after(0.4) for _ in range(4)] == [(2, 64, 256), (2, 16, 256), (2, 16, 70), (2, 16, 49)]
    assert after(*[0.25] * 20) == (2, 16, 49), "in time, but only just"
    assert after(*[0.1] * 8) == (2, 16, 70)
    assert after(*[0.1] * 24) == (16, 64, 256)


def test_lifecycle_and_parameters(site):
    site.start(max_braking=3)
    cycle = site.until(lambda: site.heard["cycles"])[0]
    assert site.call(GetState, "get_state").current_state.label == "active"
    parameters = reading.cycle_parameters(cycle)
    assert (parameters.time_gap, parameters.max_braking) == (1.5, 3.0)  # scenario's, and own
    (described,) = site.call(
        DescribeParameters, "describe_parameters", names=["period"]
    ).descriptors
    assert described.description.endswith("[s]")
    assert described.floating_point_range[0].to_value == 1.0

    assert "cannot change" in set_parameter(site, "time_gap", 2.0).reason
    assert set_parameter(site, "time_gap", 1.5).successful  # as it is
    assert "cannot change" in set_parameter(site, "use_sim_time", True).reason
    assert "read-only" in set_parameter(site, "frame_id", "odom").reason
    assert "did you mean 'travel_time'" in set_parameter(site, "cost", "travel").reason
    assert not set_parameter(site, "jerk_weight", math.nan).successful
    assert not set_parameter(site, "jerk_weight", -1).successful

    change_state(site, Transition.TRANSITION_DEACTIVATE)
    change_state(site, Transition.TRANSITION_CLEANUP)
    assert set_parameter(site, "time_gap", 2).successful
    change_state(site, Transition.TRANSITION_CONFIGURE)
    change_state(site, Transition.TRANSITION_ACTIVATE)
    changed = site.until(
        lambda: [c for c in site.heard["cycles"] if reading.cycle_parameters(c).time_gap == 2]
    )
    assert changed[0].sequence == 0


def test_both_nodes_follow_simulated_time(site, tmp_path):
    site.scenario.write_text(
        "duration: 2\nplanner: {lead_time: 0.5}\nvehicles: [{id: a, kind: cav, route: west_left}]\n"
    )
    clock = site.node.create_publisher(Clock, "/clock", 1)
    times = (1000 + 0.05 * k for k in range(10_000))
    site.start(use_sim_time=True)
    vehicles = site.start("fake_vehicles", use_sim_time=True, out=str(tmp_path / "run"))
    site.until(
        lambda: vehicles.poll() is not None,
        lambda: clock.publish(Clock(clock=writing.stamp(next(times)))),
    )
    assert vehicles.returncode == 0
    assert (tmp_path / "run" / "trace.csv").exists()
    states = [state for cycle in site.heard["cycles"] for state in cycle.cav_states]
    assert states
    for message in (*states, *site.heard["cycles"]):
        assert 1000 <= stamps.seconds(message.header.stamp) <= 1500


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("coordinator", {"time_gaps": 2.0}, "did you mean 'time_gap'"),
        ("coordinator", {"period": 9}, "period must be from"),
        ("coordinator", {"mounting.pole": [1.0, 2.0]}, "mounting pose of 'pole'"),
        ("fake_vehicles", {"scenario": "scenario_1", "timeout": 0.2}, "no active coordinator"),
    ],
)
def test_a_node_that_cannot_start_says_why(site, name, parameters, cause):
    process = site.start(name, **parameters)
    output = process.communicate(timeout=60)[0].decode()
    assert process.returncode == 2
    assert cause in output
    assert "Traceback" not in output
