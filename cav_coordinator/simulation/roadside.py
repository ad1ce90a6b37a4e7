"""All that lies between the road and the coordinator, for any world to use."""

from collections.abc import Iterable, Sequence

from cav_coordinator.profiles.plan import Profile
from cav_coordinator.simulation.link import Channel
from cav_coordinator.simulation.on_board import OnBoard
from cav_coordinator.simulation.perception import Sensors
from cav_coordinator.simulation.road_users import RoadUser
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.streams import stream
from cav_coordinator.traffic.observations import CavState, Observations, Perception


class Roadside:
    """The link each way, the CAVs on it, and perception."""

    def __init__(self, scenario: Scenario) -> None:
        seed = scenario.seed
        self._uplink: Channel[CavState] = Channel(scenario.link, stream(seed, "uplink"))
        self._downlink: Channel[Profile] = Channel(scenario.link, stream(seed, "downlink"))
        self._sensors = Sensors(scenario)
        self.view = self._sensors.view
        self._order = scenario.order or None
        self._cavs: dict[str, OnBoard] = {}
        self._reported: dict[str, float] = {}
        self._frames: list[Perception] = []

    def connect(self, name: str, cav: OnBoard, now: float) -> None:
        """A CAV has entered. It reports at once."""
        self._cavs[name] = cav
        self._report(name, now)

    def disconnect(self, name: str) -> None:
        self._cavs.pop(name, None)
        self._reported.pop(name, None)

    def observe(self, now: float, users: Iterable[RoadUser]) -> None:
        """Let every CAV report, and the sensors scan."""
        for name in self._cavs:
            self._report(name, now)
        if (frame := self._sensors.scan(now, users)) is not None:
            self._frames.append(frame)

    def collect(self, now: float) -> Observations:
        frames, self._frames = tuple(self._frames), []
        return Observations(tuple(self._uplink.receive(now)), frames, self._order)

    def send(self, profiles: Sequence[Profile], now: float) -> None:
        for profile in profiles:
            self._downlink.send(profile, now)

    def deliver(self, now: float) -> None:
        """Hand the CAVs the profiles that have reached them."""
        for profile in self._downlink.receive(now):
            cav = self._cavs.get(profile.vehicle)
            if cav is not None and not cav.manual and not cav.is_silent(now):
                cav.follower.receive(profile, now)

    def _report(self, name: str, now: float) -> None:
        cav = self._cavs[name]
        if self._reported.get(name) != now and not cav.is_silent(now):
            self._reported[name] = now
            self._uplink.send(cav.state(now), now)
