"""The `on_board` node: odometry and plans in; the car's state and its stack's commands out."""

import posixpath
import traceback
from typing import Any

from nav_msgs.msg import Odometry
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter
from std_msgs.msg import Header

import cav_coordinator.msg as msg
from cav_coordinator.compiled import load_kernels
from cav_coordinator.messages import odometry, poses, reading
from cav_coordinator.messages.frames import Transform, UnknownFrameError
from cav_coordinator.messages.own_profile import deliver
from cav_coordinator.messages.stamps import BILLION, seconds
from cav_coordinator.profiles.explanations import rule_name
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.ros import topics, writing
from cav_coordinator.ros.adapters import health
from cav_coordinator.ros.adapters.autoware_output import AutowareOutput
from cav_coordinator.ros.adapters.carla_output import CarlaOutput
from cav_coordinator.ros.adapters.generic_output import GenericOutput
from cav_coordinator.ros.adapters.health import Health
from cav_coordinator.ros.adapters.on_board_parameters import declare_setup
from cav_coordinator.ros.diagnostics import ERROR, OK, WARN, Finding
from cav_coordinator.ros.process import ProcessNode
from cav_coordinator.traffic.observations import Mode
from cav_coordinator.traffic.validation import MAX_OBJECTS
from cav_coordinator.vehicle.guidance import guidance
from cav_coordinator.vehicle.passage import PERIOD, Command
from cav_coordinator.vehicle.profile_check import RefusedError

ODOMETRY = "odometry"
OBSTACLES = "obstacles"
TF_DELAY = 0.5  # s
REPORT_EVERY = 2  # commands
RELEASES = 3  # so that a clear is the last word, though two topics keep no order

_MODES: dict[Mode, Finding] = {
    Mode.NO_PROFILE: (WARN, "no profile: holding before the conflict area"),
    Mode.TRACKING: (OK, "tracking"),
    Mode.FALLBACK: (WARN, "the profile has expired: driving its fallback"),
}
_ON_SIGHT: Finding = OK, "driving on sight, as its profile says"


class OnBoardNode(ProcessNode):
    """Runs on the car, so that expiry and fallback need no link."""

    def __init__(self, **options: Any) -> None:
        super().__init__("on_board", **options)
        setup = declare_setup(self)
        load_kernels()
        self._pilot, self._frames = setup.pilot, setup.frames
        self._outputs: list[GenericOutput | AutowareOutput | CarlaOutput] = [GenericOutput(self)]
        if setup.stack == "autoware":
            self._outputs.append(AutowareOutput(self, self._pilot.limits))
        elif setup.stack == "carla":
            self._outputs.append(CarlaOutput(self, self._pilot.vehicle))
        self._ticks, self._releases_due = 0, RELEASES
        self._reported = 0  # interventions
        # Of the newest odometry
        self._frame, self._body_frame = self._frames.name, ""
        self._transform, self._height = poses.SAME_FRAME, 0.0

        states, responses, plans = (
            posixpath.join(setup.junction_namespace, topic)
            for topic in (topics.CAV_STATES, topics.CAV_RESPONSES, topics.PLAN)
        )
        # Best effort: a state that is sent again over a bad link only delays the next.
        self._states = self.create_publisher(msg.CavState, states, topics.best_effort(1))
        self._responses = self.create_publisher(msg.CavResponse, responses, topics.best_effort(1))
        self._health = Health(self, "driving")
        self._health.listen(Odometry, ODOMETRY, 1, self._hear_odometry)
        # A plan is many packets, and on a lossy link only repair gets them all across.
        self._health.listen(msg.Plan, plans, 4, self._hear_plan, reliable=True)
        self._health.listen(msg.Perception, OBSTACLES, 1, self._hear_obstacles)
        self.add_on_set_parameters_callback(self._change_route)
        self.create_timer(PERIOD, self._tick)
        self.create_timer(health.PERIOD, self._diagnose)
        car = self._pilot.vehicle
        self.get_logger().info(
            f"{car.id}: {car.length:g} x {car.width:g} m, route '{car.route}', "
            f"responds in {self._pilot.limits.response_time:g} s, stack {setup.stack}, "
            f"plans from {plans}"
        )

    def finish(self) -> None:
        """Release the car, or the last velocity limit would stay in force after this node ends."""
        if self._releases_due == RELEASES and self._pilot.passage:
            self.get_logger().warning("stopping during a passage: the car is on its own")
        for output in self._outputs * 2:
            output.release(self._header(self._frame))
            output.flush()

    def _hear_odometry(self, message: Odometry) -> None:
        pilot, transform = self._pilot, poses.matrix(self._place(message.header))
        state = odometry.cav_state(message, pilot.vehicle, pilot.state, transform)
        pilot.observe(state, self._now())
        self._frame, self._body_frame = message.header.frame_id, message.child_frame_id
        self._transform = transform
        self._height = float(poses.point(message.pose.pose.position, transform)[2])

    def _place(self, header: Header) -> Transform | None:
        """The odometry frame's transform, or one `TF_DELAY` older if tf2 does not have it yet."""
        try:
            return self._frames.find(header)
        except UnknownFrameError:
            earlier = writing.header(max(seconds(header.stamp) - TF_DELAY, 0.0), header.frame_id)
            return self._frames.find(earlier)

    def _hear_plan(self, plan: msg.Plan) -> None:
        if plan.header.frame_id.removeprefix("/") != self._frames.name.removeprefix("/"):
            raise UnknownFrameError(
                plan.header.frame_id, self._frames.name, "give both nodes the same frame_id"
            )
        deliver(plan, self._pilot, self._now())

    def _hear_obstacles(self, message: msg.Perception) -> None:
        self._pilot.own_sensors.expected = True  # even if no list ever gets through
        if len(message.objects) > MAX_OBJECTS:
            raise RefusedError("too large")
        self._frames.bring(message)
        self._pilot.see(reading.perception(message), self._now())

    def _change_route(self, parameters: list[Parameter]) -> SetParametersResult:
        try:
            for each in parameters:
                if each.name == "route":
                    self._pilot.intend(each.value or "")
        except ValueError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _tick(self) -> None:
        try:
            self._drive(self._now())
        except Exception as error:  # noqa: BLE001 - to end would hand the car back, wherever it is
            self.get_logger().error(traceback.format_exc(), throttle_duration_sec=10.0)
            self._health.drop("failed", f"stopping the car after {error!r}")
            self._command(Command(0.0, -self._pilot.limits.max_braking))

    def _drive(self, now: float) -> None:
        pilot = self._pilot
        if command := pilot.step(now):
            self._command(command)
        elif self._releases_due and not pilot.is_blind(now):
            self._releases_due -= 1
            for output in self._outputs:
                output.release(self._header(self._frame))
        self._ticks += 1
        if self._ticks % REPORT_EVERY:
            return
        if state := pilot.report(now):
            self._responses.publish(writing.cav_response(state))
            self._states.publish(writing.cav_state(state, self._frames.name))
        wanting = [output for output in self._outputs if output.wants_guidance]
        if wanting and pilot.passage and (preview := pilot.preview(now)):
            route, offset = pilot.passage.follower.route, pilot.vehicle.rear_axle_offset
            points = guidance(preview, route, offset, self._height, self._transform)
            for output in wanting:
                output.guide(points, self._header(self._frame))

    def _command(self, command: Command) -> None:
        self._releases_due = RELEASES
        for output in self._outputs:
            output.command(command, self._header(self._body_frame))

    def _diagnose(self) -> None:
        pilot, now = self._pilot, self._now()
        values: dict[str, object] = {"vehicle_id": pilot.vehicle.id}
        values["interventions"] = pilot.interventions
        if pilot.state:
            values["odometry_age"] = now - pilot.state.stamp
        if pilot.own_sensors.expected:
            values["obstacles_age"] = pilot.own_sensors.age(now)
        if passage := pilot.passage:
            values |= {
                "route": passage.follower.route.name if passage.place.known else "",
                "position": passage.position,
                "plan_id": passage.follower.plan_id,
                "commitment": passage.follower.commitment,
                "expiries": passage.follower.expiries,
                "on_sight": passage.follower.spells_on_sight,
                "max_lateral_acceleration": passage.follower.limits.max_lateral_acceleration,
            }
        if pilot.is_blind(now):
            finding = ERROR, f"no fresh odometry on {self.resolve_topic_name(ODOMETRY)}"
        elif pilot.own_sensors.is_silent(now):
            finding = ERROR, f"no fresh, whole list on {self.resolve_topic_name(OBSTACLES)}"
        elif passage is None:
            finding = OK, "not at the junction"
        elif passage.place.off_lane:
            finding = ERROR, "holding: the car is beside its lane, or its localisation is off"
        elif not passage.place.known:
            finding = ERROR, "holding: the parameter route names no route of this lane"
        elif passage.follower.last_resort.intervening or pilot.interventions > self._reported:
            finding = WARN, f"braking against the profile: {rule_name(Rule.OWN_SENSORS)}"
        else:
            on_sight = passage.follower.on_sight(now)
            finding = _ON_SIGHT if on_sight else _MODES[passage.follower.mode(now)]
        self._reported = pilot.interventions
        self._health.publish([finding, *self._other_publishers()], values)

    def _other_publishers(self) -> list[Finding]:
        """Autoware's topics are absolute, so cars that share a DDS domain mix them up."""
        topic = self.resolve_topic_name(ODOMETRY)
        if (count := self.count_publishers(topic)) < 2:
            return []
        return [(WARN, f"{count} publishers on {topic}: is another car in this DDS domain?")]

    def _header(self, frame: str) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=frame)

    def _now(self) -> float:
        return self.now_ns() / BILLION
