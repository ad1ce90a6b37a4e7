"""The built-in world: vehicles on their routes, in fixed steps."""

from collections.abc import Sequence
from dataclasses import replace

from cav_coordinator.profiles.plan import Profile
from cav_coordinator.simulation.drivers import Driven, equip
from cav_coordinator.simulation.entrance import Entrance, Equip
from cav_coordinator.simulation.recorder import Recorder, trip
from cav_coordinator.simulation.records import Episode, Trip, WorldRecord
from cav_coordinator.simulation.road_users import STEP, Scene
from cav_coordinator.simulation.roadside import Roadside
from cav_coordinator.simulation.roamer import Roamer
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.traffic.observations import Observations

STEPS_A_SAMPLE = 2  # states, perception and the trace come at 10 Hz


class BuiltinWorld:
    """A `World`. Vehicles that touch drive on through each other; the audit finds the contact."""

    STEP = STEP

    def __init__(self, scenario: Scenario, equip: Equip = equip) -> None:
        self._duration, self._response = scenario.duration, scenario.actuator
        self._figures = {"input_faults": scenario.input_faults}
        self._steps, self.time = 0, 0.0
        self._scene = Scene()
        self._entrance = Entrance(scenario, equip)
        self._roadside = Roadside(scenario)
        self._recorder = Recorder()
        self._obstacles = [Roamer(spec) for spec in scenario.obstacles]
        self._entered: dict[Driven, float] = {}  # those on the road, and since when
        self._trips: dict[str, Trip] = {}
        self._own_reactions: list[list[Episode]] = []  # of each CAV that has entered
        self._settle()

    @property
    def finished(self) -> bool:
        empty = self._entrance.exhausted and not self._entered
        return empty or self.time >= self._duration - 1e-9

    def advance(self) -> None:
        now, scene = self.time, self._scene
        self._roadside.deliver(now)
        for driven in self._entered:
            # A driver sees the brake lights of those that have decided before it.
            vehicle = driven.vehicle
            command = driven.control.acceleration(now, vehicle, scene)
            vehicle.acceleration = command if vehicle.speed else max(command, 0.0)
        self._steps += 1
        now = self.time = round(self._steps * STEP, 9)
        self._move(now)
        for driven, entered in list(self._entered.items()):
            vehicle = driven.vehicle
            if (past := vehicle.position - vehicle.spec.route.length) >= 0:
                left = now - min(past / max(vehicle.speed, 1e-9), STEP)
                self._trips[vehicle.id] = self._trip(driven, entered, left)
                del self._entered[driven]
                scene.vehicles.remove(vehicle)
                self._roadside.disconnect(vehicle.id)
        self._settle()

    def send(self, profiles: Sequence[Profile]) -> None:
        self._roadside.send(profiles, self.time)

    def collect(self) -> Observations:
        return self._roadside.collect(self.time)

    def record(self) -> WorldRecord:
        unfinished = [*((d, None) for d in self._entrance.waiting()), *self._entered.items()]
        trips = {d.vehicle.id: self._trip(d, entered, self.time) for d, entered in unfinished}
        ordered = sorted((trips | self._trips).values(), key=lambda each: (each.arrival, each.id))
        expiries = sum(each.expiries for each in ordered)
        reactions = tuple(each for episodes in self._own_reactions for each in episodes)
        trace, unseen = self._recorder.trace(), self._roadside.view.unseen
        return WorldRecord(
            trace, tuple(ordered), expiries, self._figures, unseen, reactions, self._response
        )

    def close(self) -> None:
        """It holds nothing outside this process."""

    def _move(self, now: float) -> None:
        """Take every vehicle through the step that ends at `now`."""
        for driven in self._entered:
            driven.vehicle.move(driven.vehicle.acceleration, now)

    def _enter(self, driven: Driven, now: float) -> None:
        self._entered[driven] = now
        if driven.on_board:
            self._roadside.connect(driven.vehicle.id, driven.on_board, now)
            self._own_reactions.append(driven.on_board.own_reactions)

    def _settle(self) -> None:
        """Let arrivals in, then observe and record the present instant."""
        now, scene = self.time, self._scene
        scene.obstacles = [each for each in self._obstacles if each.place(now, scene.vehicles)]
        for driven in self._entrance.admit(now, scene):
            self._enter(driven, now)
        if self._steps % STEPS_A_SAMPLE == 0:
            users = scene.users
            self._recorder.sample(now, users)
            self._roadside.observe(now, users)

    def _trip(self, driven: Driven, entered: float | None, until: float) -> Trip:
        spec, position = driven.vehicle.spec, driven.vehicle.position
        alone = driven.pace, self._entrance.unhindered_speed(driven, spec.depart)
        if driven.on_board is None or spec.driver is not None:
            return trip(spec, alone, entered, until, position)
        follower = driven.on_board.follower
        made = trip(spec, alone, entered, until, position, follower.limits, follower.expiries)
        error = driven.on_board.tracking_error
        return replace(made, tracking_error=error, on_sight=follower.spells_on_sight)
