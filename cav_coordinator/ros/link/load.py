"""Plays the cars and the coordinator on the two sides of a `roadside_link` node, and times it."""

import copy
import threading
import time
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.serialization import deserialize_message, serialize_message
from rclpy.signals import SignalHandlerOptions

import cav_coordinator.msg as msg
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.errors import InputError
from cav_coordinator.link.car import CarLink
from cav_coordinator.link.envelope import Content, Standing
from cav_coordinator.link.limits import MAX_AGE, TICK
from cav_coordinator.road.four_way import four_way
from cav_coordinator.ros import topics, writing
from cav_coordinator.ros.link.local_site import LocalSite
from cav_coordinator.ros.process import tune_fast_dds
from cav_coordinator.traffic.observations import CavState, Observations, Perception

STATE_PERIOD, STATES_A_PLAN = 0.1, 5  # s, and periods
PATIENCE = 60.0  # s for all cars to be linked


@dataclass
class Way:
    """The messages of one direction."""

    size: int = 0  # bytes
    sent: int = 0
    delays: list[float] = field(default_factory=list)  # s


class Load:
    """Each car sends a response and a state at 10 Hz, and gets a real profile at 2 Hz."""

    def __init__(self, site: LocalSite, namespace: str) -> None:
        tune_fast_dds()
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        node = rclpy.create_node("load", namespace=namespace, context=self._context)
        self._plans = node.create_publisher(msg.Plan, topics.PLAN, 1)
        self._states_heard: list[tuple[float, bytes]] = []
        self._plans_heard: list[tuple[float, bytes]] = []
        self._states = node.create_subscription(
            msg.CavState,
            topics.CAV_STATES,
            lambda data: self._states_heard.append((time.monotonic(), data)),
            topics.best_effort(topics.STATES_DEPTH),
            raw=True,
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(node)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._spin)
        self._cars = [
            CarLink(folder, str(site.cars["roadside"]), self._hear_plan)
            for folder in sorted(Path(str(site.cars["keys"])).iterdir())
        ]
        self._thread.start()

    def run(self, seconds: float) -> dict[str, Way]:
        """Messages are serialised before the clock starts, and read after the run."""
        state, plan = _messages([car.vehicle for car in self._cars])
        response = writing.cav_response(state)
        self._await_links()
        numbers, sent, began = count(1), {}, time.monotonic()
        periods, slot = round(seconds / STATE_PERIOD), STATE_PERIOD / len(self._cars)
        for k, car in enumerate(self._cars * periods):
            if k % (STATES_A_PLAN * len(self._cars)) == 0:
                plan.id, start = next(numbers), writing.stamp(time.time())
                for profile in plan.profiles:
                    profile.start = start
                data = serialize_message(plan)
                sent[plan.id] = time.monotonic()
                self._plans.publish(data)
            time.sleep(max(began + (k + 0.5) * slot - time.monotonic(), 0))
            number, response.id = next(numbers), car.vehicle
            data = serialize_message(
                writing.cav_state(replace(state, id=car.vehicle, plan_id=number), "map")
            )
            car.send(Content.RESPONSE, serialize_message(response))
            sent[number] = time.monotonic()
            car.send(Content.STATE, data)
        time.sleep(MAX_AGE)
        states = Way(sent=periods * len(self._cars))
        profiles = Way(sent=(len(sent) - states.sent) * len(self._cars))
        for way, heard, kind, key in (
            (states, self._states_heard, msg.CavState, "plan_id"),
            (profiles, self._plans_heard, msg.Plan, "id"),
        ):
            for instant, data in list(heard):
                way.size = len(data)
                way.delays.append(instant - sent[getattr(deserialize_message(data, kind), key)])
        return {"States": states, "Profiles": profiles}

    def close(self) -> None:
        self._stopping.set()
        self._thread.join()
        for car in self._cars:
            car.close()
        self._executor.shutdown()
        self._context.shutdown()

    def _await_links(self) -> None:
        deadline = time.monotonic() + PATIENCE
        while not (
            self._plans.get_subscription_count()
            and self._states.get_publisher_count()
            and all(car.standing is Standing.LINKED for car in self._cars)
        ):
            if time.monotonic() > deadline:
                raise InputError(f"the cars were not linked to the roadside in {PATIENCE:g} s")
            for car in self._cars:
                car.tick()
            time.sleep(TICK)

    def _hear_plan(self, data: bytes) -> None:
        self._plans_heard.append((time.monotonic(), data))

    def _spin(self) -> None:
        while not self._stopping.is_set():
            self._executor.spin_once(timeout_sec=0.1)


def _messages(vehicles: list[str]) -> tuple[CavState, msg.Plan]:
    """A car on its approach, and a plan that gives each id a copy of that car's profile."""
    junction = four_way()
    state = CavState("car", stamp=0.0, x=-70.0, y=-2.0, yaw=0.0, speed=10.0, route="west_left")
    planned = Coordinator(junction, first=True).step(0.0, Observations((state,), (Perception(0),)))
    plan = writing.plan(planned, junction, writing.header(0.0, "map"))
    plan.order, plan.profiles = vehicles, [copy.copy(plan.profiles[0]) for _ in vehicles]
    for profile, vehicle in zip(plan.profiles, vehicles, strict=True):
        profile.vehicle = vehicle
    return state, plan
