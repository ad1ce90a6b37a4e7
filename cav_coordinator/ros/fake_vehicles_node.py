"""The `fake_vehicles` node: a scenario's world, kept in step with the ROS clock."""

import shutil
import time
from dataclasses import replace
from typing import Any

import cav_coordinator.msg as msg
from cav_coordinator.analysis.run_folder import bag_folder, check_out, write_run
from cav_coordinator.compiled import load_kernels
from cav_coordinator.errors import InputError
from cav_coordinator.messages import reading
from cav_coordinator.messages.stamps import BILLION, nanoseconds
from cav_coordinator.ros import topics, writing
from cav_coordinator.ros.link.simulated_roadside import SimulatedRoadside
from cav_coordinator.ros.node_parameters import Declarer
from cav_coordinator.ros.process import ProcessNode
from cav_coordinator.simulation.records import Cycle, CycleLog, Run
from cav_coordinator.simulation.scenario_file import load_scenario
from cav_coordinator.simulation.world import open_world
from cav_coordinator.traffic.scene import ROLL_CALL

TICK = 0.0125  # s between looks at the clock
HEAD_START = 0.04  # s from the scenario's start to a cycle, for the first states to get there
LINK_LEAD = 0.08  # s by which they go out before the start, if they must cross the link too
MAX_CATCH_UP = 20  # steps in one callback, so that plans and signals are heard meanwhile
MAX_DOMAIN = 232
ORDER_PERIOD = 0.5  # s between repeats of the order, for a coordinator that has restarted


class FakeVehiclesNode(ProcessNode):
    """Waits for a coordinator, then plays the scenario to its end, even if that one stops."""

    def __init__(self, **options: Any) -> None:
        super().__init__("fake_vehicles", **options)
        declare = Declarer(self)
        scenario = declare.fixed("scenario", "", "A scenario file, or a bundled scenario's name")
        self._out = declare.fixed("out", "", "The run folder; empty: none is written")
        self._frame = declare.fixed("frame_id", "map", "The frame of the junction's coordinates")
        self._timeout = declare.fixed("timeout", 60.0, "Longest wait for a coordinator [s]")
        record = declare.fixed("record", False, "Add a bag to the run folder")
        domain = declare.fixed(
            "roadside_domain", -1.0, "The coordinator's DDS domain, if a link lies between; or -1"
        )
        declare.refuse_misspelt()
        if domain not in range(-1, MAX_DOMAIN + 1):
            raise InputError(f"roadside_domain must be from 0 to {MAX_DOMAIN}, not {domain:g}")
        if not scenario:
            raise InputError("the parameter scenario must name a file or a bundled scenario")
        self._scenario = load_scenario(scenario)
        if self._out:
            check_out(self._out, bag=record)
        elif record:
            raise InputError("the parameter record needs out, the run folder to put the bag in")

        load_kernels()
        self._world = open_world(self._scenario)
        self._log = CycleLog()
        self._epoch: int | None = None  # the ROS time, in nanoseconds, of the world's time 0
        self._started = False
        self._order: tuple[str, ...] | None = None
        self._order_due = self._progress_due = 0.0
        self._made = time.monotonic()

        self._apart = SimulatedRoadside(self, int(domain)) if domain >= 0 else None
        roadside = self._apart.node if self._apart else self
        self._states = self.create_publisher(msg.CavState, topics.CAV_STATES, topics.STATES_DEPTH)
        self._responses = self.create_publisher(
            msg.CavResponse, topics.CAV_RESPONSES, topics.STATES_DEPTH
        )
        self._perception = roadside.create_publisher(
            msg.Perception, topics.PERCEPTION, topics.PERCEPTION_DEPTH
        )
        self._indicators = roadside.create_publisher(
            msg.Indicators, topics.INDICATORS, topics.PERCEPTION_DEPTH
        )
        self._orders = roadside.create_publisher(msg.CrossingOrder, topics.CROSSING_ORDER, 1)
        # The link brings a plan for each car.
        depth = topics.STATES_DEPTH if self._apart else 4
        self.create_subscription(msg.Plan, topics.PLAN, self._hear_plan, depth)
        roadside.create_subscription(msg.Cycle, topics.CYCLES, self._hear_cycle, topics.CYCLES_QOS)
        self.create_timer(TICK, self._tick)
        self._recording = None
        if record:
            from cav_coordinator.ros.recording import Recording

            self._recording = Recording(roadside, bag_folder(self._out))
        if self._apart:
            self._apart.start()

    @property
    def done(self) -> bool:
        if self._epoch is None and time.monotonic() - self._made > self._timeout:
            if self._apart and not self._apart.linked:
                raise InputError(f"the cars were not linked to a roadside in {self._timeout:g} s")
            topic = self.resolve_topic_name(topics.CYCLES)
            raise InputError(f"no active coordinator was heard on {topic} in {self._timeout:g} s")
        return self._started and self._world.finished

    def finish(self) -> None:
        try:
            if self._apart:
                self._apart.stop()
            bag = self._recording.path if self._recording else None
            if self._recording:
                self._recording.close()
            if self._started and self._out:
                record, completed = self._world.record(), self._world.finished
                run = Run(self._scenario, record, self._log.cycles, completed)
                collisions = write_run(run, self._out, bag)["collisions"]
                self.get_logger().info(f"wrote the run to {self._out}; collisions: {collisions}")
            elif bag:
                shutil.rmtree(bag.parent, ignore_errors=True)  # nothing has happened to record
        finally:
            self._world.close()

    def _hear_cycle(self, record: msg.Cycle) -> None:
        if self._epoch is None:
            self._schedule_start(record)
            return
        plan = reading.cycle_plan(record, self._epoch)
        if plan.stamp >= 0:
            cycle = Cycle.of(plan, plan.stamp, record.duration * 1e3)
            self._log.add(cycle if record.published else replace(cycle, status="withheld"))

    def _schedule_start(self, record: msg.Cycle) -> None:
        """Start just before the coordinator's next cycle, which is how `simulate` starts."""
        period = reading.cycle_parameters(record).period
        start = nanoseconds(record.header.stamp) + round((period - HEAD_START) * BILLION)
        own = 1 if self._recording else 0
        heard = all(
            each.get_subscription_count() > own for each in (self._perception, self._orders)
        )
        if self._apart:
            heard &= self._apart.linked and self._states.get_subscription_count() > 0
        else:
            heard &= self._states.get_subscription_count() > own
        may_commit = (record.sequence + 1) * period > ROLL_CALL
        if heard and may_commit and self.count_publishers(topics.PLAN) and start > self.now_ns():
            self._epoch = start

    def _hear_plan(self, plan: msg.Plan) -> None:
        if self._epoch is not None and self._started:
            self._tick()
            self._world.send(reading.profiles(plan, self._epoch))

    def _tick(self) -> None:
        lead = round(LINK_LEAD * BILLION) if self._apart else 0
        if self._epoch is None or self.now_ns() < self._epoch - lead:
            return
        world, now = self._world, (self.now_ns() - self._epoch) / BILLION
        if not self._started:
            self._started = True
            self._publish(self._epoch)
        for _ in range(MAX_CATCH_UP):
            if world.finished or world.time + world.STEP > now + 1e-9:
                break
            world.advance()
            self._publish(self._epoch)
        if world.time >= self._progress_due:
            self._progress_due += 1.0
            self.get_logger().info(f"{world.time:.1f} s of at most {self._scenario.duration:g} s")

    def _publish(self, epoch: int) -> None:
        observations, now = self._world.collect(), self._world.time
        if observations.order is not None:
            self._order = observations.order
        if self._order is not None and now >= self._order_due:
            self._order_due += ORDER_PERIOD
            header = writing.header(now, self._frame, epoch)
            self._orders.publish(msg.CrossingOrder(header=header, ids=list(self._order)))
        for state in observations.cavs:
            if state.limits.response_time or state.limits.max_jerk:
                self._responses.publish(writing.cav_response(state, epoch))
            self._states.publish(writing.cav_state(state, self._frame, epoch))
        for seen in observations.perception:
            if any(each.indicator for each in seen.objects):
                self._indicators.publish(writing.indicators(seen, epoch))
            self._perception.publish(writing.perception(seen, self._frame, epoch))
