"""The world in which SUMO moves every vehicle and drives the humans."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from cav_coordinator.errors import InputError
from cav_coordinator.simulation.builtin_world import BuiltinWorld
from cav_coordinator.simulation.drivers import Driven
from cav_coordinator.simulation.meetings import Shapes
from cav_coordinator.simulation.records import WorldRecord
from cav_coordinator.simulation.road_users import STEP
from cav_coordinator.simulation.scenario import Scenario, VehicleSpec
from cav_coordinator.simulation.sumo.body import SumoBody
from cav_coordinator.simulation.sumo.control import Control
from cav_coordinator.simulation.sumo.course import course_in
from cav_coordinator.simulation.sumo.courtesy import Courtesy
from cav_coordinator.simulation.sumo.crosswalks import top_speed, with_stop_offsets
from cav_coordinator.simulation.sumo.drivers import equip_for_sumo
from cav_coordinator.simulation.sumo.network import build_net
from cav_coordinator.simulation.sumo.route_net import RouteNet
from cav_coordinator.simulation.sumo.support import INSTALL

OPTIONS = (
    f"--step-length={STEP}",
    "--step-method.ballistic",
    "--time-to-teleport=-1",
    "--collision.check-junctions",
    "--collision.mingap-factor=0",  # a collision is a touch, not a short gap
    "--collision.action=warn",  # and those in it drive on, as in the built-in world
    "--xml-validation=never",
    "--no-step-log",
    "--no-warnings",
)


class SumoWorld(BuiltinWorld):
    """A `World` with the built-in one's entrance, link, sensors and records. One to a process.

    Under a control other than the coordinator, SUMO drives the CAVs too. `same_limits` gives
    SUMO's drivers the acceleration, braking and turn speeds of a CAV.
    """

    def __init__(
        self, scenario: Scenario, control: Control = Control.COORDINATOR, same_limits: bool = False
    ) -> None:
        self._control, self._same_limits = control, same_limits
        self._crosswalks = scenario.junction.crosswalks
        self._bodies: dict[str, SumoBody] = {}  # by SUMO's id; ours may hold what SUMO's may not
        self._vehicles: list[VehicleSpec] = []  # SUMO's id is the index
        self._collisions: set[frozenset[int]] = set()
        with ExitStack() as stack:
            with tempfile.TemporaryDirectory(prefix="cav-coordinator-") as folder:
                net = build_net(scenario, control, Path(folder))
                file, stop_offsets = with_stop_offsets(net, scenario.junction, Path(folder))
                options = ["--net-file", str(file), f"--seed={scenario.seed % 2**31}"]
                options += ["--tls.all-off"] * (control is not Control.SIGNAL)
                self._sumo = sumo = stack.enter_context(_running(options))
            self._courtesy = (
                Courtesy(sumo, net, stop_offsets) if isinstance(net, RouteNet) else None
            )
            routes = scenario.junction.routes
            self._courses = {name: course_in(sumo, route, net) for name, route in routes.items()}
            self._route_ids = {name: str(k) for k, name in enumerate(routes)}
            for name, course in self._courses.items():
                sumo.route.add(self._route_ids[name], course.edges)
                if same_limits:
                    lateral = scenario.parameters.max_lateral_acceleration
                    for lane, speed in course.turn_speeds(lateral).items():
                        sumo.lane.setMaxSpeed(lane, speed)
            super().__init__(scenario, self._equip)
            self._open = stack.pop_all()

    def record(self) -> WorldRecord:
        kinds = [{self._vehicles[k].kind for k in pair} for pair in self._collisions]
        with_cav = sum("cav" in pair for pair in kinds)
        figures = {"sumo_collisions": with_cav, "sumo_human_collisions": len(kinds) - with_cav}
        record = super().record()
        return replace(record, figures={**record.figures, **figures})

    def close(self) -> None:
        self._open.close()

    def _equip(self, spec: VehicleSpec, scenario: Scenario, shapes: Shapes) -> Driven:
        return equip_for_sumo(
            spec,
            scenario,
            shapes,
            self._courses[spec.route.name],
            coordinated=self._control is Control.COORDINATOR,
            same_limits=self._same_limits,
        )

    def _enter(self, driven: Driven, now: float) -> None:
        name, route = str(len(self._vehicles)), driven.vehicle.spec.route.name
        self._vehicles.append(driven.vehicle.spec)
        course, route_id = self._courses[route], self._route_ids[route]
        self._bodies[name] = SumoBody(self._sumo, name, driven, course, route_id)
        super()._enter(driven, now)

    def _move(self, now: float) -> None:
        sumo = self._sumo
        for body in self._bodies.values():
            body.command()
            if self._crosswalks and body.gives_way:
                body.keep_under(top_speed(body.vehicle, self._scene, self._crosswalks))
        if self._courtesy:
            bodies = self._bodies.items()
            self._courtesy.step(
                now, {k: b.vehicle.spec.route.name for k, b in bodies if not b.steered}
            )
        sumo.simulationStep()
        for collision in sumo.simulation.getCollisions():
            self._collisions.add(frozenset((int(collision.collider), int(collision.victim))))
        for name in sumo.simulation.getArrivedIDList():
            self._bodies.pop(name, None)
        inside = {body.vehicle for body in self._bodies.values()}
        for name, body in list(self._bodies.items()):
            body.read()
            if body.vehicle.position >= self._courses[body.vehicle.spec.route.name].route.length:
                sumo.vehicle.remove(name)
                del self._bodies[name]
        # Where the net ends with the route, SUMO lets go once the front is there. It rolls out.
        for driven in self._entered:
            if driven.vehicle not in inside:
                driven.vehicle.move(max(driven.vehicle.acceleration, 0.0), now)


@contextmanager
def _running(options: list[str]) -> Iterator[Any]:
    """The libsumo module, with a simulation loaded."""
    try:
        import libsumo
    except ImportError as error:
        raise InputError(f"simulator: libsumo does not load ({error}): {INSTALL}") from error
    if libsumo.isLoaded():
        raise RuntimeError("libsumo holds one simulation in a process; close the other world first")
    try:
        libsumo.start(["sumo", *OPTIONS, *options])
    except (libsumo.TraCIException, libsumo.FatalTraCIError) as error:
        raise InputError(f"junction: SUMO cannot load the net: {error}") from error
    try:
        yield libsumo
    finally:
        libsumo.close()
