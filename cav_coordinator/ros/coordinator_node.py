"""The `coordinator` node: messages in, one `Coordinator.step` a period, a plan out."""

import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from rclpy.serialization import deserialize_message
from std_msgs.msg import Header

import cav_coordinator.msg as msg
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.errors import InputError
from cav_coordinator.parameters import DECLARATIONS
from cav_coordinator.planning.plan import Plan, Status
from cav_coordinator.planning.solvers import solver_named
from cav_coordinator.ros import reading, topics, writing
from cav_coordinator.ros.diagnostics import ERROR, Diagnostics
from cav_coordinator.ros.inbox import Delivery, Inbox
from cav_coordinator.ros.node_parameters import Declarer, only_planning, planning_parameters
from cav_coordinator.ros.process import run_node
from cav_coordinator.ros.rehearsal import rehearse
from cav_coordinator.ros.stamps import nanoseconds
from cav_coordinator.simulation.scenario_file import load_site

MAX_MESSAGE_BYTES = 1 << 20


@dataclass(frozen=True)
class _Outcome:
    """A cycle that has been planned and is yet to be published."""

    cycle: msg.Cycle
    delivery: Delivery
    status: Status
    failure: str


class CoordinatorNode(LifecycleNode):
    """Configuring fixes the parameters that are not live. Each activation plans afresh."""

    done = False

    def __init__(self, **options: Any) -> None:
        super().__init__(
            "coordinator", automatically_declare_parameters_from_overrides=True, **options
        )
        declare = Declarer(self)
        scenario = declare.fixed(
            "scenario", "", "File or bundled scenario whose junction and planner keys are used"
        )
        self._frames = declare.frames()
        autostart = declare.fixed("autostart", True, "Configure and activate at once")
        if not scenario:
            raise InputError("the parameter scenario must name the file that holds the junction")
        site = load_site(scenario)
        declare.planning(site.parameters)
        declare.refuse_misspelt()
        self.add_on_set_parameters_callback(self._judge_changes)

        self._junction = site.junction
        rehearse(site.junction, planning_parameters(self))
        self._configured = False
        self._pending: _Outcome | None = None
        self._undo_activation: list[Callable[[], object]] = []
        self._diagnostics = Diagnostics(self.get_fully_qualified_name())
        self._plans = self.create_publisher(msg.Plan, topics.PLAN, 1)
        self._cycles = self.create_publisher(msg.Cycle, topics.CYCLES, topics.CYCLES_QOS)
        self._statuses = self.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, 10)
        self._planned = self.create_guard_condition(self._publish)
        if autostart:
            self.trigger_configure()
            self.trigger_activate()

    def on_configure(self, _: LifecycleState) -> TransitionCallbackReturn:
        self._configured = True
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, _: LifecycleState) -> TransitionCallbackReturn:
        self._start_afresh()
        inbox = self._inbox = Inbox(self._frames)
        self._listen(msg.CavState, topics.CAV_STATES, topics.STATES_DEPTH, inbox.add_cav_state)
        self._listen(
            msg.Perception, topics.PERCEPTION, topics.PERCEPTION_DEPTH, inbox.add_perception
        )
        self._listen(msg.CrossingOrder, topics.CROSSING_ORDER, 1, inbox.add_crossing_order)
        period = self._coordinator.parameters.period
        timer = self.create_timer(period, self._plan)
        self._undo_activation.append(partial(self.destroy_timer, timer))
        self.get_logger().info(f"planning {len(self._junction.routes)} routes every {period:g} s")
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, _: LifecycleState) -> TransitionCallbackReturn:
        self.finish()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, _: LifecycleState) -> TransitionCallbackReturn:
        self.finish()
        self._configured = False
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_cleanup

    def finish(self) -> None:
        self._publish()
        while self._undo_activation:
            self._undo_activation.pop()()

    def _start_afresh(self) -> None:
        self._coordinator = Coordinator(self._junction, planning_parameters(self))
        self._sequence = 0

    def _judge_changes(self, parameters: list[Parameter]) -> SetParametersResult:
        changes = only_planning({each.name: each.value for each in parameters})
        try:
            solver_named(planning_parameters(self).updated(changes).solver)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        fixed = [name for name in changes if not DECLARATIONS[name].live]
        if fixed and self._configured:
            reason = (
                f"{', '.join(fixed)} cannot change while vehicles may rely on it; "
                "deactivate and clean up the node first"
            )
            return SetParametersResult(successful=False, reason=reason)
        return SetParametersResult(successful=True)

    def _listen(self, kind: type, topic: str, depth: int, add: Callable[[Any], None]) -> None:
        """Subscribe to bytes, because a message that fails to decode would end the executor."""

        def receive(data: bytes) -> None:
            if len(data) > MAX_MESSAGE_BYTES:
                self._inbox.drop("too large")
                return
            try:
                message = deserialize_message(data, kind)
            except (RuntimeError, ValueError, MemoryError, SystemError):
                self._inbox.drop("malformed")
            else:
                add(message)

        qos = topics.best_effort(depth)
        subscription = self.create_subscription(kind, topic, receive, qos, raw=True)
        self._undo_activation.append(partial(self.destroy_subscription, subscription))

    def _plan(self) -> None:
        self._publish()
        began = time.perf_counter()
        parameters = planning_parameters(self)
        if parameters != self._coordinator.parameters:
            self._coordinator.parameters = parameters
        delivery = self._inbox.take()
        cycle = msg.Cycle(
            header=Header(stamp=self.get_clock().now().to_msg(), frame_id=self._frames.name),
            sequence=self._sequence,
            parameters=writing.key_values(parameters),
            cav_states=delivery.cav_states,
            perception=delivery.perception,
            crossing_order=delivery.crossing_order,
        )
        plan, failure = self._step(cycle)
        cycle.duration = time.perf_counter() - began
        writing.add_outcome(cycle, plan, self._junction)
        self._inbox.regulars = {profile.vehicle for profile in plan.profiles}
        # Simulated time stands still during a callback. Publishing from the next one lets the
        # executor read /clock first, so that an overrun shows on either clock.
        self._pending = _Outcome(cycle, delivery, plan.status, failure)
        self._planned.trigger()

    def _step(self, cycle: msg.Cycle) -> tuple[Plan, str]:
        """Plan from the record itself, so that a replay of it sees the same numbers."""
        now, observations = reading.cycle_inputs(cycle)
        self._sequence += 1
        try:
            return self._coordinator.step(now, observations), ""
        except Exception as error:  # noqa: BLE001 - a fresh start is safe, and better than none
            self.get_logger().error(traceback.format_exc(), throttle_duration_sec=10.0)
            self._start_afresh()
            return Plan(0, now, now), repr(error)

    def _publish(self) -> None:
        outcome, self._pending = self._pending, None
        if outcome is None:
            return
        cycle = outcome.cycle
        now = self.get_clock().now().nanoseconds
        in_time = nanoseconds(cycle.header.stamp) <= now <= nanoseconds(cycle.start)
        cycle.published = in_time and not outcome.failure
        if cycle.published:
            self._plans.publish(cycle.plan)
        self._cycles.publish(cycle)
        statuses = [
            self._diagnostics.planning(cycle, outcome.status, outcome.failure),
            self._diagnostics.inputs(outcome.delivery, outcome.status),
        ]
        self._statuses.publish(DiagnosticArray(header=cycle.header, status=statuses))
        if errors := [status.message for status in statuses if status.level == ERROR]:
            self.get_logger().error("; ".join(errors), throttle_duration_sec=10.0)


def main() -> int:
    return run_node(CoordinatorNode)
