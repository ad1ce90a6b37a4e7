"""What a comparison asks: each control at each rate, CAV share and seed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from cav_coordinator.errors import InputError
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.scenario_file import MAX_ARRIVALS, MAX_RATE
from cav_coordinator.simulation.sumo.control import Control

DEMANDS = (0.5, 1.0, 1.5)  # times the scenario's rate, unless rates are given
CAV_SHARES = (0.0, 0.2, 0.5, 0.8, 1.0)  # with the scenario's own, unless shares are given
SEEDS = 5  # of the sweep over those shares
MAX_TRIALS = 5000


class Regime(NamedTuple):
    """A control, and the rule of the road that drivers keep to under it. A signal has none."""

    control: Control
    rule: RightOfWay | None

    @property
    def coordinated(self) -> bool:
        return self.control is Control.COORDINATOR


ALL_WAY_STOP = Regime(Control.ALL_WAY_STOP, RightOfWay.ALL_WAY_STOP)
SIGNAL = Regime(Control.SIGNAL, None)


@dataclass(frozen=True)
class Trial:
    """One row of the results. A scenario with no random traffic has neither rate nor share."""

    rate: float | None
    cav_share: float | None
    repeat: int  # added to the scenario's seeds
    regime: Regime


def regimes(scenario: Scenario, rules: Sequence[RightOfWay] = ()) -> list[Regime]:
    """The coordinator under each rule, or the scenario's own, and all that it is set against.

    Each rule is also tried alone, so that its gain does not pass for the coordinator's.
    """
    own = scenario.junction.right_of_way
    others = [rule for rule in rules if rule is not RightOfWay.ALL_WAY_STOP]
    listed = [Regime(Control.PRIORITY, rule) for rule in (own, *others)]
    listed += [ALL_WAY_STOP] * (own is not RightOfWay.ALL_WAY_STOP)
    listed += [SIGNAL] * (scenario.simulator == "sumo")
    listed += [Regime(Control.COORDINATOR, rule) for rule in rules or [own]]
    return list(dict.fromkeys(listed))


def plan_trials(
    scenario: Scenario,
    rates: Sequence[float] | None = None,
    cav_shares: Sequence[float] | None = None,
    seeds: int | None = None,
    rules: Sequence[RightOfWay] = (),
) -> list[Trial]:
    """Every regime on every set of arrivals, with those that share a set next to each other."""
    traffic = scenario.traffic
    cells: list[tuple[float | None, float | None]] = [(None, None)]
    if traffic is not None:
        rates = rates or [min(max(k * traffic.rate, 1), MAX_RATE) for k in DEMANDS]
        if max(rates) * traffic.until / 3600 > MAX_ARRIVALS:
            cause = f"brings more than {MAX_ARRIVALS:,} vehicles in {traffic.until:g} s"
            raise InputError(f"--rates: {max(rates):g} {cause}")
        shares = cav_shares or [*CAV_SHARES, traffic.cav_share]
        cells = list(product(sorted(set(rates)), sorted(set(shares))))
    elif rates or cav_shares:
        raise InputError(
            "--rates and --cav-shares vary the scenario's traffic, and it has none; "
            "add `traffic`, or drop its `vehicles` for a default demand"
        )
    seeds = seeds or (SEEDS if traffic and not cav_shares else 1)
    compared = regimes(scenario, rules)
    if (count := len(cells) * seeds * len(compared)) > MAX_TRIALS:
        raise InputError(f"that makes {count:,} runs; the most is {MAX_TRIALS:,}")
    return [Trial(*cell, k, regime) for cell, k, regime in product(cells, range(seeds), compared)]


def varied(scenario: Scenario, trial: Trial) -> Scenario:
    """The scenario with a trial's arrivals. They do not depend on the regime."""
    traffic = scenario.traffic
    if traffic is not None and trial.rate is not None and trial.cav_share is not None:
        seed = traffic.seed + trial.repeat
        traffic = replace(traffic, rate=trial.rate, cav_share=trial.cav_share, seed=seed)
    return replace(scenario, traffic=traffic, seed=scenario.seed + trial.repeat)
