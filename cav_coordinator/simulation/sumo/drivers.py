"""SUMO's drivers, and which vehicles get one."""

import math
from dataclasses import dataclass

from cav_coordinator.simulation.drivers import Driven, automated_pace, equip
from cav_coordinator.simulation.meetings import Shapes
from cav_coordinator.simulation.on_board import OnBoard
from cav_coordinator.simulation.pace import Pace
from cav_coordinator.simulation.road_users import STEP, Scene, Vehicle
from cav_coordinator.simulation.scenario import Human, Scenario, VehicleSpec
from cav_coordinator.simulation.streams import stream
from cav_coordinator.simulation.sumo.course import Course
from cav_coordinator.traffic.observations import Limits

SPEED_SPREAD, SPEED_FACTORS = 0.1, (0.2, 2.0)  # SUMO's own for a passenger car


@dataclass(frozen=True)
class SumoDriver:
    """Settings of SUMO's Krauss model. The defaults are SUMO's for a passenger car."""

    speed_factor: float = 1.0
    headway: float = 1.0  # s, `tau`
    acceleration_limit: float = 2.6
    braking: float = 4.5
    standstill_distance: float = 2.5  # m, `minGap`
    imperfection: float = 0.5  # `sigma`
    max_speed: float = math.inf
    yields: bool = True

    def acceleration(self, _now: float, own: Vehicle, _scene: Scene) -> float:
        """SUMO decides within its step. Until then, others see the last step's."""
        return own.acceleration


def equip_for_sumo(
    spec: VehicleSpec,
    scenario: Scenario,
    shapes: Shapes,
    course: Course,
    *,
    coordinated: bool,
    same_limits: bool,
) -> Driven:
    """Humans get SUMO's driver, and so do CAVs if nobody coordinates them."""
    if isinstance(spec.driver, Human):
        driver = _human(spec.id, spec.driver, scenario, same_limits)
        limits = Limits(math.inf, driver.acceleration_limit, driver.braking, 1.0)
        pace = Pace(course.as_signed, limits, driver.speed_factor)
    elif spec.driver is None and not coordinated:
        pace = automated_pace(spec, scenario)
        driver = _flawless(spec, scenario, pace.limits)
    else:
        return equip(spec, scenario, shapes)
    vehicle = Vehicle(spec, shapes.of(spec.route, spec.length, spec.width, 0.0), None, astray=False)
    on_board = OnBoard(vehicle, spec, scenario) if spec.kind == "cav" and coordinated else None
    return Driven(vehicle, driver, pace, driver.headway, on_board)


def _human(name: str, human: Human, scenario: Scenario, same_limits: bool) -> SumoDriver:
    """The speed factor is drawn here, so that it is the same driver under every control."""
    drawn = stream(scenario.seed, "driver", name).gauss(1.0, SPEED_SPREAD)
    usual, parameters = SumoDriver(), scenario.parameters
    acceleration = parameters.max_acceleration if same_limits else usual.acceleration_limit
    braking = parameters.max_braking if same_limits else usual.braking
    trait = human.traits.get
    return SumoDriver(
        trait("speed_factor", min(max(drawn, SPEED_FACTORS[0]), SPEED_FACTORS[1])),
        trait("headway", usual.headway),
        trait("acceleration", acceleration),
        trait("braking", braking),
        yields=human.yields,
    )


def _flawless(spec: VehicleSpec, scenario: Scenario, limits: Limits) -> SumoDriver:
    """A CAV on its own: it never dawdles, and keeps the coordinator's time gap at full speed."""
    distance = scenario.parameters.standstill_distance
    headway = scenario.parameters.time_gap - distance / float(spec.route.speed_limit.max())
    return SumoDriver(
        headway=max(headway, 2 * STEP),
        acceleration_limit=limits.max_acceleration,
        braking=limits.max_braking,
        standstill_distance=distance,
        imperfection=0.0,
        max_speed=limits.max_speed,
    )
