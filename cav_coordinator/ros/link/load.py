"""Plays the cars and the coordinator on the two sides of the link's nodes, and times them."""

import copy
import gc
import multiprocessing
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from itertools import count
from typing import NamedTuple

from rclpy.duration import Duration
from rclpy.serialization import deserialize_message, serialize_message

import cav_coordinator.msg as msg
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.errors import InputError
from cav_coordinator.link.car import CarLink
from cav_coordinator.link.envelope import Content
from cav_coordinator.link.limits import MAX_AGE
from cav_coordinator.road.four_way import four_way
from cav_coordinator.ros import topics, writing
from cav_coordinator.ros.link.crossing import FROM_CARS
from cav_coordinator.ros.link.local_site import LocalSite
from cav_coordinator.ros.link.probe import Heard, Probe, hear_plans
from cav_coordinator.traffic.observations import CavState, Observations, Perception

STATE_PERIOD, STATES_A_PLAN = 0.1, 5  # s, and periods
PATIENCE = 60.0  # s for the nodes to connect


class Way(NamedTuple):
    """The messages that went one way."""

    sent: int
    delays: list[float]  # s, of those that arrived


class Load:
    """Each car sends a response and a state at 10 Hz, and gets a real profile at 2 Hz.

    The last of `vehicles` is behind a `car_link` node. The others hold their connections here.
    """

    def __init__(
        self, site: LocalSite, namespace: str, vehicles: list[str], stack: ExitStack
    ) -> None:
        self._site, self._namespace, self._vehicles, self._stack = site, namespace, vehicles, stack
        self._roadside, self._car = (
            stack.enter_context(closing(Probe(domain, namespace, kind, topic)))
            for domain, kind, topic in (
                (site.roadside_domain, msg.CavState, topics.CAV_STATES),
                (site.car_domain, msg.Plan, topics.PLAN),
            )
        )
        self._plans = self._roadside.node.create_publisher(msg.Plan, topics.PLAN, 1)
        self._senders: dict[str, Callable[[Content, bytes], None]] = {}
        self._profiles: Heard = []
        self._state, self._plan = _messages(vehicles)
        self._numbers = count(1)

    def in_one_domain(self, plans: int) -> Way:
        """Whole plans, to a single car in the coordinator's domain and with no other traffic."""
        spawn = multiprocessing.get_context("spawn")
        ours, theirs = spawn.Pipe()
        car = spawn.Process(
            target=hear_plans, args=(self._site.roadside_domain, self._namespace, theirs)
        )
        car.start()
        try:
            _wait(lambda: self._plans.get_subscription_count() > 0)
            sent: dict[int, float] = {}
            for _ in range(plans):
                time.sleep(STATE_PERIOD)
                sent |= self._publish_plan()
            self._plans.wait_for_all_acked(Duration(seconds=PATIENCE))
            time.sleep(STATE_PERIOD)
            ours.send("what was heard")
            _wait(ours.poll)
            return Way(plans, _delays(ours.recv(), msg.Plan, sent))
        finally:
            car.join(1.0)
            car.kill()

    def connect(self) -> None:
        """Returns once a whole round of states and profiles has crossed."""
        gc.freeze()  # a full collection here would count as the link's delay
        self._stack.callback(gc.unfreeze)
        *own, last = self._vehicles
        address = str(self._site.cars["roadside"])
        for vehicle in own:
            car = CarLink(self._site.car_keys[vehicle], address, self._hear_plan)
            self._senders[vehicle] = self._stack.enter_context(closing(car)).send
        outputs = {
            content: self._car.node.create_publisher(kind, topic, topics.best_effort(1))
            for content, (kind, topic) in FROM_CARS.items()
        }
        self._senders[last] = lambda content, data: outputs[content].publish(data)
        _wait(lambda: all(len(way.delays) == way.sent for way in self.run(STATE_PERIOD)))

    def run(self, seconds: float) -> tuple[Way, Way]:
        """States and profiles. Each is serialised before its clock starts, and read at the end."""
        plans_sent: dict[int, float] = {}
        states_sent, began = {}, time.monotonic()
        cars, periods = list(self._senders.items()), round(seconds / STATE_PERIOD)
        state, response = writing.cav_state(self._state, "map"), writing.cav_response(self._state)
        for k, (vehicle, send) in enumerate(cars * periods):
            if k % (STATES_A_PLAN * len(cars)) == 0:
                plans_sent |= self._publish_plan()
            if k % len(cars) == len(cars) // 2:
                self._roadside.collect()
                self._car.collect()
            time.sleep(max(began + (k + 0.5) * STATE_PERIOD / len(cars) - time.monotonic(), 0))
            state.id = response.id = vehicle
            state.plan_id, state.header.stamp = next(self._numbers), writing.stamp(time.time())
            send(Content.RESPONSE, serialize_message(response))
            data = serialize_message(state)
            states_sent[state.plan_id] = time.time()
            send(Content.STATE, data)
        time.sleep(MAX_AGE)
        states = _delays(self._roadside.collect(), msg.CavState, states_sent)
        profiles = _delays(self._profiles + self._car.collect(), msg.Plan, plans_sent)
        return Way(len(states_sent), states), Way(len(plans_sent) * len(cars), profiles)

    def _publish_plan(self) -> dict[int, float]:
        """Returns when it was sent, by its id."""
        plan, start = self._plan, writing.stamp(time.time())
        plan.id = next(self._numbers)
        for profile in plan.profiles:
            profile.start = start
        data = serialize_message(plan)
        sent = {plan.id: time.time()}
        self._plans.publish(data)
        return sent

    def _hear_plan(self, data: bytes) -> None:
        self._profiles.append((time.time(), data))


def _wait(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise InputError(f"the benchmark's nodes did not connect in {PATIENCE:g} s")
        time.sleep(STATE_PERIOD)


def _delays(heard: Heard, kind: type, sent: dict[int, float]) -> list[float]:
    """Of the messages whose numbers are in `sent`."""
    key = "id" if kind is msg.Plan else "plan_id"
    numbered = ((getattr(deserialize_message(data, kind), key), at) for at, data in heard)
    return [at - sent[number] for number, at in numbered if number in sent]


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
