"""How human drivers differ."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from random import Random
from typing import Any, NamedTuple


class Trait(NamedTuple):
    """The range that a trait is drawn from, and the wider one that a scenario may set it in."""

    drawn: tuple[float, float]
    allowed: tuple[float, float]
    unit: str = ""


def _trait(drawn: tuple[float, float], allowed: tuple[float, float], unit: str = "") -> Any:
    return field(metadata={"trait": Trait(drawn, allowed, unit)})


@dataclass(frozen=True)
class Traits:
    """One driver."""

    speed_factor: float = _trait((0.9, 1.1), (0.1, 3.0))  # desired speed over the speed limit
    headway: float = _trait((1.0, 1.6), (0.3, 5.0), "s")
    acceleration: float = _trait((1.5, 2.6), (0.2, 6.0), "m/s²")
    braking: float = _trait((1.8, 2.5), (0.5, 6.0), "m/s²")  # when nothing is urgent
    lateral_acceleration: float = _trait((2.0, 3.0), (0.5, 9.0), "m/s²")
    reaction_time: float = _trait((0.5, 1.0), (0.0, 10.0), "s")
    critical_gap: float = _trait((4.5, 6.5), (0.0, 60.0), "s")  # ahead of one who has priority
    patience: float = _trait((2.5, 5.0), (0.0, 1e6), "s")  # with one who has priority but stands
    wander: float = _trait((0.4, 1.0), (0.0, 1.0))  # share of the room for it in the lane

    @classmethod
    def draw(cls, random: Random, given: Mapping[str, float]) -> "Traits":
        """All are drawn, so that giving one leaves the others as they were."""
        drawn = {name: random.uniform(*trait.drawn) for name, trait in TRAITS.items()}
        return cls(**{**drawn, **given})


TRAITS: dict[str, Trait] = {each.name: each.metadata["trait"] for each in fields(Traits)}
