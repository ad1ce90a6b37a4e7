"""The coordinator's parameters, declared once for the node, scenarios and the reference page."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.errors import InputError, unknown

Value = TypeVar("Value", bool, int, float, str)


@dataclass(frozen=True)
class Declaration:
    """What a parameter means and which values it takes."""

    default: bool | int | float | str
    meaning: str
    unit: str = ""
    bounds: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    live: bool = False  # safe to change while vehicles are under way
    or_zero: bool = False  # zero, below the bounds, turns it off

    def read(self, name: str, value: object) -> bool | int | float | str:
        """Return `value` in this parameter's type, or raise `InputError`."""
        if isinstance(self.default, bool):
            if not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {value!r}")
            return value
        if self.bounds is None:
            text = str(value).strip().lower()
            if text not in self.choices:
                raise unknown(name, value, self.choices)
            return text
        low, high = self.bounds
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"{name} must be a number, not {value!r}")
        if not (low <= value <= high or (self.or_zero and value == 0)):
            allowed = f"{low:g} to {high:g} {self.unit}".strip()
            zero = "0 or " * self.or_zero
            raise InputError(f"{name} must be {zero}from {allowed}, not {value!r}")
        if isinstance(self.default, int) and value != math.floor(value):
            raise InputError(f"{name} must be a whole number, not {value!r}")
        return type(self.default)(value)


def _declare(default: Value, meaning: str, *unit_and_bounds: Any, **more: Any) -> Value:
    declaration = Declaration(default, meaning, *unit_and_bounds, **more)
    return field(default=default, metadata={"declaration": declaration})


@dataclass(frozen=True)
class Parameters:
    """Every setting of the coordinator. A value out of bounds raises `InputError`."""

    # The cycle
    period: float = _declare(0.5, "Time between planning cycles", "s", (0.1, 1.0))
    lead_time: float = _declare(
        0.2, "From a cycle to its profiles' start; a slow link adds to it", "s", (0.0, 1.0)
    )
    validity: float = _declare(1.6, "Longest life of a profile after its start", "s", (0.3, 5.0))
    max_vehicles: int = _declare(256, "Past this many, the farthest wait their turn", "", (1, 2000))
    input_timeout: float = _declare(
        1.0, "Age at which a CAV's state or perception counts as silent", "s", (0.2, 5.0)
    )
    require_perception: bool = _declare(
        True, "Commit only while perception is heard; turn off only on a site with no humans"
    )

    # Limits of a CAV that states none
    max_acceleration: float = _declare(2.0, "Acceleration limit", "m/s²", (0.2, 6.0))
    max_braking: float = _declare(3.5, "Braking limit, emergencies apart", "m/s²", (0.5, 6.0))
    max_lateral_acceleration: float = _declare(2.0, "Limit in bends, Eq. (14)", "m/s²", (0.3, 6.0))
    max_jerk: float = _declare(
        2.5,
        "Jerk limit, emergencies apart; 0 turns it off",
        "m/s³",
        (ASSUMED.least_jerk, 20.0),
        or_zero=True,
    )

    # Gaps
    time_gap: float = _declare(1.1, "Least time between two uses of a zone", "s", (0.5, 5.0))
    standstill_distance: float = _declare(1.5, "Room left when stopping", "m", (1.0, 10.0))

    # The crossing order
    ordering: str = _declare(
        "search",
        "Search for the least delay, or first come, first served",
        choices=("search", "fcfs"),
        live=True,
    )
    search_width: int = _declare(16, "Orders kept at each search step", "", (1, 256), live=True)
    max_wait: float = _declare(
        45.0, "A vehicle that has waited this long gets its turn", "s", (5.0, 600.0), live=True
    )

    # The QP
    cost: str = _declare(
        "speed_tracking", "What to minimise", choices=("speed_tracking", "travel_time"), live=True
    )
    solver: str = _declare(
        "piqp",
        "One QP step with PIQP or OSQP, or the NLP to convergence with IPOPT",
        choices=("piqp", "osqp", "ipopt"),
        live=True,
    )
    max_optimised: int = _declare(
        64, "Past this many, the farthest CAVs drive their drafts", "", (1, 2000), live=True
    )
    sample_distance: float = _declare(1.0, "Shortest step of the grid", "m", (0.25, 10.0))
    sample_time: float = _declare(
        0.5, "Dynamic sampling: a step lasts about this long; 0 turns it off", "s", (0.0, 2.0)
    )
    sample_growth: float = _declare(
        0.1,
        "Steps last longer by this share for each second ahead; thrice that past 8 CAVs",
        "1/s",
        (0.0, 0.5),
    )
    weighting: str = _declare(
        "local",
        "Scale the weights by each sample's lethargy, or by the mean as the paper does",
        choices=("local", "mean"),
        live=True,
    )
    speed_weight: float = _declare(1.0, "Cost of speed error", "", (0.01, 1e3), live=True)
    acceleration_weight: float = _declare(1.0, "Cost of acceleration", "", (0.01, 1e3), live=True)
    jerk_weight: float = _declare(0.5, "Cost of jerk", "", (0.0, 1e3), live=True)
    time_weight: float = _declare(500.0, "Cost of travel time", "1/s", (1.0, 1e4), live=True)
    slack_weight: float = _declare(1e4, "Cost of a time gap given up", "", (1e3, 1e7), live=True)

    # What humans are expected to do
    human_acceleration: float = _declare(1.5, "Upper end of Γ, Eq. (20)", "m/s²", (0.0, 3.0))
    human_deceleration: float = _declare(0.5, "Lower end of Γ, as a size", "m/s²", (0.0, 3.0))
    human_lateral_acceleration: float = _declare(3.0, "In bends, Eq. (19)", "m/s²", (1.5, 4.5))
    human_min_speed: float = _declare(0.1, "Floor of the speed, Eq. (18)", "m/s", (0.01, 1.0))
    human_distance_error: float = _declare(
        0.02, "Ω of Eq. (21), as a share of the distance to go", "", (0.0, 0.2)
    )
    human_yaw_limit: float = _declare(0.1, "Heading off the route, Appendix A", "rad", (0.01, 0.5))
    human_patience: float = _declare(
        3.0, "A human who stands this long with nothing in the way is passed", "s", (1.0, 60.0)
    )

    def __post_init__(self) -> None:
        for name, declaration in DECLARATIONS.items():
            object.__setattr__(self, name, declaration.read(name, getattr(self, name)))
        if self.validity < self.period + 0.2:
            raise InputError("validity must be at least 0.2 s longer than period")

    def updated(self, changes: Mapping[str, Any]) -> "Parameters":
        """A copy with `changes`. An unknown name or a bad value raises `InputError`."""
        for name in changes:
            if name not in DECLARATIONS:
                raise unknown("parameter", name, DECLARATIONS)
        return replace(self, **changes)


DECLARATIONS: dict[str, Declaration] = {
    each.name: each.metadata["declaration"] for each in fields(Parameters)
}
