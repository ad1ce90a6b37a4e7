import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from rclpy.serialization import deserialize_message, serialize_message
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from cav_coordinator import msg
from cav_coordinator.messages import reading, stamps
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.plan import CriticalZone, Forecast, Plan, Profile, Status
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.ros import writing
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.traffic.observations import (
    CavState,
    Kind,
    Limits,
    Mode,
    PerceivedObject,
    Perception,
)

NOW = 1_800_000_000.25
# Whole numbers on purpose: uncast, they would arrive as garbage.
STATE = CavState(
    "a", NOW, 1, -2, 0, 9, "west_left", -1, 12, 2, 8, Limits(10, 1, 2, 3), Mode.FALLBACK, 2**50, 7
)
SEEN = Perception(NOW, (PerceivedObject("7", 3, 4, 0, -1, 2, 1, "east_left", Kind.CYCLIST),))
HOLDS = Reason("a", Action.HOLD, Rule.HUMANS, '"ö\n', "out of turn")


def through_ros(message):
    return deserialize_message(serialize_message(message), type(message))


def through_rosbags(message):
    store = get_typestore(Stores.ROS2_JAZZY)
    for file in (Path(__file__).parents[2] / "msg").glob("*.msg"):
        store.register(get_types_from_msg(file.read_text(), f"cav_coordinator/msg/{file.stem}"))
    name = f"cav_coordinator/msg/{type(message).__name__}"
    return store.deserialize_cdr(serialize_message(message), name)


@pytest.mark.parametrize("carry", [through_ros, through_rosbags])
def test_a_cycle_record_gives_back_all_that_went_in(carry, tmp_path):
    vehicles = [{"id": "a", "kind": "cav", "route": "west_left"}]
    junction = scenario_from_mapping({"vehicles": vehicles}, tmp_path, "one").junction
    trajectory = Trajectory.from_speeds(np.array([0, 25, 50]), np.array([10, 10, 0]))
    held = Profile("a", "west_left", 9, NOW + 0.125, NOW + 2, trajectory, 0, 50)
    committed = replace(held, vehicle="b", commitment=3, stop_position=math.inf)
    forecast = Forecast("h", "east_left", *np.arange(10.0).reshape(5, 2))
    zone = CriticalZone("a", "west_left", 1, "h", "east_left", 2, 3)
    status = Status(cavs=np.int64(2), slack=0.1, silent=("b",), dropped={"stale": 2})
    status = replace(status, reasons=(HOLDS,), locks=(("a", "h"), ("b", "c", "d")))
    plan = Plan(9, NOW, held.start, (held, committed), ("b", "a"), (forecast,), (zone,), status)
    parameters = Parameters(time_gap=1 + 1 / 3, cost="travel_time")
    cycle = msg.Cycle(
        header=writing.header(NOW, "map"),
        parameters=writing.key_values(parameters),
        cav_states=[writing.cav_state(STATE, "map")],
        perception=[writing.perception(SEEN, "map")],
        crossing_order=[msg.CrossingOrder(ids=[])],
    )
    writing.add_outcome(cycle, plan, junction)

    back = carry(cycle)

    now, observations = reading.cycle_inputs(back)
    assert (now, observations.cavs, observations.perception) == (NOW, (STATE,), (SEEN,))
    assert observations.order == ()  # withdrawn, which is not the same as none sent
    assert reading.cycle_parameters(back) == parameters
    read = reading.cycle_plan(back)
    assert replace(read, profiles=(), forecasts=()) == replace(plan, profiles=(), forecasts=())
    assert [replace(each, trajectory=trajectory) for each in read.profiles] == [held, committed]
    assert list(read.profiles[0].trajectory.time) == [0, 2.5, 7.5]
    assert list(read.forecasts[0].latest) == [4, 5]
    first, second = back.plan.profiles
    assert (first.fallback, second.fallback) == (
        msg.Profile.FALLBACK_STOP,
        msg.Profile.FALLBACK_CLEAR,
    )
    assert list(first.lethargy) == [0.1, 0.1, math.inf]
    assert list(first.acceleration) == [0, -2, 0]
    assert list(first.x - junction.routes["west_left"].x[0] * np.ones(3)) == pytest.approx(
        [0, 25, 50]
    )


def test_a_status_of_an_earlier_or_a_later_release_is_read():
    pairs = writing.key_values(Status(cavs=1, reasons=(HOLDS,)))
    earlier = [pair for pair in pairs if pair.key not in ("reasons", "locks")]
    assert reading.cycle_status(msg.Cycle(status=earlier)) == Status(cavs=1)
    (reasons,) = (pair for pair in pairs if pair.key == "reasons")
    (known,) = json.loads(reasons.value)
    reasons.value = json.dumps([known | {"rule": 99}, known | {"more": 1}])
    assert reading.cycle_status(msg.Cycle(status=pairs)).reasons == (HOLDS,)


def test_a_state_alone_is_that_of_an_ordinary_car():
    quick = replace(STATE, limits=replace(STATE.limits, response_time=0.1))
    heard = reading.cav_state(through_ros(writing.cav_state(quick, "map")))
    assert heard == STATE
    assert heard.limits.within(Parameters()).response_time == 0.6


def test_constants_agree_with_the_core():
    assert all(getattr(msg.CavState, f"MODE_{mode.name}") == mode for mode in Mode)
    assert all(getattr(msg.PerceivedObject, f"KIND_{kind.name}") == kind for kind in Kind)


@pytest.mark.parametrize("yaw", [-3.1, -math.pi / 2, 0.3, 3.1])
def test_the_heading_survives(yaw):
    message = writing.cav_state(replace(STATE, yaw=yaw), "map")
    assert reading.cav_state(message).yaw == pytest.approx(yaw)


@pytest.mark.parametrize(("kind", "size"), [(Kind.CYCLIST, (1, 1)), (Kind.VEHICLE, (4.8, 1.9))])
def test_an_object_without_a_size_is_sized_by_its_kind(kind, size):
    sent = Perception(NOW, (PerceivedObject("7", 3, 4, 0, 5, 0, 0, kind=kind),))
    assert reading.perception(through_ros(writing.perception(sent, "map"))) == sent
    sized = sent.objects[0].sized()
    assert (sized.length, sized.width) == size


def test_a_cav_without_a_size_is_a_car():
    state = reading.cav_state(msg.CavState(id="a"))
    assert (state.length, state.width) == (4.8, 1.9)


@pytest.mark.parametrize("time", [0.0, 0.05, -0.25, 86_400.1])
def test_world_time_survives_any_epoch(time):
    epoch = 1_800_000_000_987_654_321
    assert stamps.seconds(writing.stamp(time, epoch), epoch) == time


def test_rounding_carries_into_the_seconds():
    assert stamps.split(0.999_999_999_9) == (1, 0)
