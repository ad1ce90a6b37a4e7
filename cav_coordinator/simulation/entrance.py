"""Lets arrivals onto the road when, and as fast as, that is safe."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.road.crosswalk import spans
from cav_coordinator.road.route import CELL
from cav_coordinator.simulation.arrivals import arrivals
from cav_coordinator.simulation.drivers import Driven, ScriptedDriver, equip
from cav_coordinator.simulation.meetings import Shapes
from cav_coordinator.simulation.road_users import Scene, Vehicle
from cav_coordinator.simulation.scenario import Scenario, VehicleSpec
from cav_coordinator.simulation.sight import InPath, in_path

REACTION = 1.0  # s, at least
CREEPING = 6.0  # m before a crosswalk, from which a vehicle may have to creep

Equip = Callable[[VehicleSpec, Scenario, Shapes], Driven]


class Entrance:
    """Random arrivals queue by entry lane; each listed vehicle waits for its own place."""

    def __init__(self, scenario: Scenario, equip: Equip = equip) -> None:
        self._equip = equip
        self._scenario, self._parameters = scenario, scenario.parameters
        self._shapes = Shapes(scenario.junction)
        self._future = deque(arrivals(scenario))
        self._queues: defaultdict[int | str, deque[VehicleSpec]] = defaultdict(deque)
        self._heads: dict[int | str, Driven] = {}
        self._reaction = max(REACTION, scenario.parameters.time_gap)

    @property
    def exhausted(self) -> bool:
        return not (self._future or self._queues)

    def waiting(self) -> Iterator[Driven]:
        """Those that have arrived and are still outside."""
        for queue in self._queues.values():
            for spec in queue:
                yield self._equip(spec, self._scenario, self._shapes)

    def admit(self, now: float, scene: Scene) -> list[Driven]:
        """Add to `scene` whoever can enter now, and return them."""
        while self._future and self._future[0].depart <= now + 1e-9:
            spec = self._future.popleft()
            lane = self._scenario.junction.entry(spec.route)
            self._queues[lane if spec.drawn else spec.id].append(spec)
        admitted = []
        # Listed vehicles first: those that are there from the start wait for nobody.
        for key in sorted(self._queues, key=lambda key: isinstance(key, int)):
            queue = self._queues[key]
            if key not in self._heads:
                self._heads[key] = self._equip(queue[0], self._scenario, self._shapes)
            head = self._heads[key]
            if (speed := self._entry_speed(head, now, scene)) is not None:
                head.vehicle.speed = speed
                scene.vehicles.append(head.vehicle)
                admitted.append(self._heads.pop(key))
                queue.popleft()
                if not queue:
                    del self._queues[key]
        return admitted

    def unhindered_speed(self, driven: Driven, now: float) -> float:
        """The speed at which it enters an empty road."""
        spec, pace = driven.vehicle.spec, driven.pace
        if isinstance(driven.control, ScriptedDriver):
            return driven.control.speed(now)
        if not spec.drawn or pace is None:
            return spec.speed
        shape = driven.vehicle.shape
        crosswalks = (span.enter for span in spans(shape.body, self._scenario.junction.crosswalks))
        room = min(shape.area.hold, next(crosswalks, math.inf) - CREEPING) - spec.position
        ramp = _ramp(driven)
        before_the_junction = _stoppable(room, pace.limits.max_braking, self._reaction + ramp / 2)
        ahead = range(int(spec.speed * ramp) + 1)
        return min(spec.speed, before_the_junction, *(pace.speed(spec.position + m) for m in ahead))

    def _entry_speed(self, driven: Driven, now: float, scene: Scene) -> float | None:
        own = driven.vehicle
        speed = wanted = self.unhindered_speed(driven, now)
        if own.spec.depart == 0 and not own.spec.drawn:
            return speed
        for ahead in in_path(own, scene):
            safe = self._speed_behind(driven, ahead)
            # A moment's wait costs less than crawling in behind one that is drawing away.
            if safe is None or safe < (min(wanted, ahead.speed) if driven.pace else wanted):
                return None
            speed = min(speed, safe)
        if any(self._claims_the_place(other, own, speed) for other in scene.vehicles):
            return None
        reach = math.hypot(own.length, own.width) / 2
        for user in scene.obstacles:
            near = reach + math.hypot(user.length, user.width) / 2 + user.speed * self._reaction
            if math.hypot(user.x - own.x, user.y - own.y) < near:
                return None
        return speed

    def _speed_behind(self, driven: Driven, ahead: InPath) -> float | None:
        """None while the leader is less than a time gap from this ground."""
        leader, speed = ahead.user, max(ahead.speed, 0.0)
        reaction = max(self._reaction, driven.headway)
        room = ahead.gap - self._parameters.standstill_distance
        late = reaction + _ramp(driven) / 2
        if room < speed * reaction + max(-leader.acceleration, 0.0) * late * late / 2:
            return None
        braking = driven.pace.limits.max_braking if driven.pace else self._parameters.max_braking
        # A CAV must not need an emergency stop when a human makes one.
        wary = driven.vehicle.spec.driver is None and not (
            isinstance(leader, Vehicle) and leader.spec.driver is None
        )
        theirs = ASSUMED.hard_braking if wary else max(braking, -leader.acceleration)
        unbraked = min(max(1 + leader.acceleration / braking, 0.0), 1.0)  # it has a ramp to go, too
        stops = speed * (late - reaction) * unbraked + speed**2 / (2 * theirs)
        stoppable = _stoppable(room + stops, braking, late)
        return min(stoppable, room / reaction) + 1e-9

    def _claims_the_place(self, other: Vehicle, own: Vehicle, speed: float) -> bool:
        """Whether it is on the newcomer's ground, has just left it, or could not stop for it."""
        meeting = other.shape.meetings[own.shape]
        block = meeting and meeting.blocks[int(own.position / CELL)]
        if not block:
            return False
        margin = other.speed * self._reaction
        if block.shift is not None and other.position > own.position + block.shift + CELL:
            return False  # a leader
        closing = max(other.speed**2 - (speed * max(block.alignment, 0.0)) ** 2, 0.0)
        stop = margin + closing / (2 * self._parameters.max_braking)
        if block.shift is not None:
            stop += self._parameters.standstill_distance
        return block.near - stop <= other.position <= block.far + margin


def _ramp(driven: Driven) -> float:
    """The seconds that a CAV takes to reach its braking limit. It enters at a steady speed."""
    if driven.vehicle.spec.driver is not None or driven.pace is None:
        return 0.0
    return driven.pace.limits.max_braking / driven.pace.limits.max_jerk


def _stoppable(room: float, braking: float, reaction: float) -> float:
    """The highest speed from which a stop takes no more than `room`."""
    lost = braking * reaction
    return math.sqrt(lost * lost + 2 * braking * max(room, 0.0)) - lost
