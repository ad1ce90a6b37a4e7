"""What the closed loop needs from a simulator."""

from collections.abc import Sequence
from typing import Protocol

from cav_coordinator.profiles.plan import Profile
from cav_coordinator.simulation.builtin_world import BuiltinWorld
from cav_coordinator.simulation.records import WorldRecord
from cav_coordinator.simulation.road_users import STEP
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.traffic.observations import Observations

__all__ = ["STEP", "World", "open_world"]


class World(Protocol):
    """Vehicles, link and perception. When it opens, those there at time 0 have reported."""

    STEP: float

    @property
    def time(self) -> float:
        """Seconds since the start."""

    @property
    def finished(self) -> bool:
        """Whether the time is up, or every vehicle has left."""

    def advance(self) -> None:
        """Move on by one `STEP`."""

    def send(self, profiles: Sequence[Profile]) -> None:
        """Put profiles, timed by this world's clock, on the link to their CAVs."""

    def collect(self) -> Observations:
        """What has reached the roadside since the last call, with the scenario's order."""

    def record(self) -> WorldRecord:
        """All that has happened so far."""

    def close(self) -> None:
        """Release the simulator."""


def open_world(scenario: Scenario) -> World:
    if scenario.simulator == "sumo":
        from cav_coordinator.simulation.sumo.world import SumoWorld

        return SumoWorld(scenario)
    return BuiltinWorld(scenario)
