"""The public names, which `cav_coordinator` itself hands out on first use."""

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.bags.regression import check_bag
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.errors import InputError
from cav_coordinator.messages.reading import cycle_inputs, cycle_parameters
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.plan import CriticalZone, Forecast, Plan, Profile, Status
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import load_scenario, load_site
from cav_coordinator.traffic.observations import (
    CavState,
    Indicator,
    Kind,
    Limits,
    Mode,
    Observations,
    PerceivedObject,
    Perception,
)
from cav_coordinator.vehicle.follower import Leader, ProfileFollower

__all__ = [
    "Action",
    "CavState",
    "Coordinator",
    "CriticalZone",
    "Forecast",
    "Indicator",
    "InputError",
    "Junction",
    "Kind",
    "Leader",
    "Limits",
    "Mode",
    "Observations",
    "Parameters",
    "PerceivedObject",
    "Perception",
    "Plan",
    "Profile",
    "ProfileFollower",
    "Reason",
    "RightOfWay",
    "Rule",
    "Status",
    "Trajectory",
    "check_bag",
    "cycle_inputs",
    "cycle_parameters",
    "load_scenario",
    "load_site",
    "simulate",
    "summarise",
]
