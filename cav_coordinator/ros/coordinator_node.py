"""The `coordinator` node: messages in, one `Coordinator.step` a period, a plan out."""

import math
import time
import traceback
from dataclasses import dataclass
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

import cav_coordinator.msg as msg
from cav_coordinator.analysis.survey import site_warnings
from cav_coordinator.compiled import COMPILED
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.errors import InputError
from cav_coordinator.messages import reading
from cav_coordinator.messages.inbox import Delivery, Inbox
from cav_coordinator.messages.stamps import BILLION, nanoseconds
from cav_coordinator.planning.preparation import prepare
from cav_coordinator.profiles.plan import Plan
from cav_coordinator.ros import topics, writing
from cav_coordinator.ros.headroom import Headroom
from cav_coordinator.ros.listener import Listener
from cav_coordinator.ros.markers import Painter
from cav_coordinator.ros.monitor import Monitor
from cav_coordinator.ros.node_parameters import Declarer, planning_parameters, refusal
from cav_coordinator.ros.process import ProcessNode
from cav_coordinator.simulation.scenario_file import load_site


@dataclass(frozen=True)
class _Outcome:
    """A cycle that has been planned and is yet to be published."""

    cycle: msg.Cycle
    delivery: Delivery
    plan: Plan
    failure: str


class CoordinatorNode(ProcessNode, LifecycleNode):
    """Configuring fixes the parameters that are not live. Each activation plans afresh."""

    def __init__(self, **options: Any) -> None:
        super().__init__("coordinator", **options)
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
        if not COMPILED:
            self.get_logger().warning("cycles are many times slower without `pip install numba`")
        for note in site_warnings(site.junction, site.parameters):
            self.get_logger().warning(note)
        prepare(site.junction, planning_parameters(self))
        self._configured = False
        self._pending: _Outcome | None = None
        self._listener: Listener | None = None
        self._last_cycle = -math.inf
        self._headroom = Headroom()
        self._monitor = Monitor(self, self._now)
        self._painter = Painter(site.junction, self._frames.name)
        self._plans = self.create_publisher(msg.Plan, topics.PLAN, 1)
        self._cycles = self.create_publisher(msg.Cycle, topics.CYCLES, topics.CYCLES_QOS)
        self._markers = self.create_publisher(MarkerArray, topics.MARKERS, 1)
        self._planned = self.create_guard_condition(self._publish)
        if autostart:
            self.trigger_configure()
            self.trigger_activate()

    def on_configure(self, _: LifecycleState) -> TransitionCallbackReturn:
        self._configured = True
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, _: LifecycleState) -> TransitionCallbackReturn:
        self._start_afresh()
        self._inbox = Inbox(self._frames)
        self._listener = Listener(self, self._inbox, self._now)
        period = self._coordinator.parameters.period
        self._timer = self.create_timer(period, self._plan)
        self._monitor.active = True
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
        if self._listener:
            self._listener.close()
            self.destroy_timer(self._timer)
        self._listener, self._monitor.active = None, False

    def _start_afresh(self) -> None:
        self._coordinator = Coordinator(self._junction, planning_parameters(self))
        self._sequence, self._last_cycle = 0, -math.inf

    def _judge_changes(self, parameters: list[Parameter]) -> SetParametersResult:
        reason = refusal(self, {each.name: each.value for each in parameters}, self._configured)
        return SetParametersResult(successful=not reason, reason=reason)

    def _now(self) -> float:
        """The ROS time. If the clock has jumped back, drop all state and start afresh."""
        now = self.now_ns() / BILLION
        if self._listener and now < self._last_cycle:
            self._monitor.clock_jumped_back(self._last_cycle - now)
            self._pending = None
            self._inbox.take()
            self._start_afresh()
            self._timer.reset()  # on the system's clock it would wait for the old time to return
        return now

    def _plan(self) -> None:
        self._publish()
        if self._listener:
            self._listener.catch_up()
        began = time.perf_counter()
        self._last_cycle = self._now()
        parameters = self._headroom.applied(planning_parameters(self))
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
            status=[
                writing.responses(self._inbox.responses(delivery, self._last_cycle)),
                *writing.seen_indicators(self._inbox.indicators(delivery)),
                *writing.cuts({name: getattr(parameters, name) for name in self._headroom.cuts}),
            ],
        )
        plan, failure = self._step(cycle)
        cycle.duration = time.perf_counter() - began
        writing.add_outcome(cycle, plan, self._junction)
        self._headroom.took(time.perf_counter() - began, len(plan.profiles), parameters.period)
        self._inbox.planned_cavs = {profile.vehicle for profile in plan.profiles}
        # Simulated time stands still during a callback. Publishing from the next one lets the
        # executor read /clock first, so that an overrun shows on either clock.
        self._pending = _Outcome(cycle, delivery, plan, failure)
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
        now = self.now_ns()
        in_time = nanoseconds(cycle.header.stamp) <= now <= nanoseconds(cycle.start)
        cycle.published = in_time and not outcome.failure
        if cycle.published:
            self._plans.publish(cycle.plan)
        self._cycles.publish(cycle)
        self._monitor.cycle(cycle, outcome.delivery, outcome.plan.status, outcome.failure)
        if self._markers.get_subscription_count():
            self._markers.publish(self._painter.paint(reading.cycle_inputs(cycle)[1], outcome.plan))
