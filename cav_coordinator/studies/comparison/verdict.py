"""Whether the coordinator gains over the other controls, as far as the seeds can tell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from statistics import fmean, stdev

from scipy.special import stdtrit

from cav_coordinator.studies.comparison.results import Pooled
from cav_coordinator.studies.comparison.trials import Regime

CONFIDENCE = 0.95
OFFSET = 1.0  # s added to each delay, so that a ratio of two tiny ones counts for little
SAME = 0.05  # s; less than the table shows


class Finding(Enum):
    """The coordinator's delay against that of the other controls."""

    GAINS = "gains"
    LOSES = "loses"
    EQUAL = "equal"
    IDLE = "idle"  # there is no CAV
    UNCLEAR = "unclear"  # the seeds disagree, there is only one, or the rival strands vehicles
    STRANDS = "strands"  # under the coordinator, whose delay is then only that so far
    COLLIDES = "collides"  # with a CAV under the coordinator, whatever the delay


@dataclass(frozen=True)
class Verdict:
    """Of the coordinator under one rule, at one rate and share."""

    finding: Finding
    rival: Regime  # the other control with the least delay, or the least of those that surely win
    wins: int  # seeds on which the coordinator has less delay than that


def judge(cell: Mapping[Regime, Pooled], regime: Regime) -> Verdict:
    """A gain must hold against every other control, as the best may be so by chance."""
    own = cell[regime]
    others = sorted((each for each in cell if not each.coordinated), key=lambda r: _delay(cell[r]))
    better = [each for each in others if _surely_less(cell[each], own) and not cell[each].stranded]
    rival = (better or others)[0]
    ratios = _log_ratios(own, cell[rival])
    if own.collisions:
        finding = Finding.COLLIDES
    elif better:
        finding = Finding.LOSES
    elif not own.cavs:
        finding = Finding.IDLE
    elif own.stranded:
        finding = Finding.STRANDS
    elif all(_surely_less(own, cell[each]) for each in others):
        finding = Finding.GAINS
    elif all(abs(a - b) < SAME for a, b in _pairs(own, cell[rival])):
        finding = Finding.EQUAL
    else:
        finding = Finding.UNCLEAR
    return Verdict(finding, rival, sum(ratio < 0 for ratio in ratios))


def _surely_less(one: Pooled, other: Pooled) -> bool:
    """By a paired t-test on the ratios, since delays scatter in proportion to their size."""
    ratios = _log_ratios(one, other)
    if len(ratios) < 2 or _delay(one) > _delay(other) - SAME:
        return False
    quantile = float(stdtrit(len(ratios) - 1, (1 + CONFIDENCE) / 2))
    return fmean(ratios) + quantile * stdev(ratios) / math.sqrt(len(ratios)) < 0


def _log_ratios(one: Pooled, other: Pooled) -> list[float]:
    return [math.log((a + OFFSET) / (b + OFFSET)) for a, b in _pairs(one, other)]


def _pairs(one: Pooled, other: Pooled) -> list[tuple[float, float]]:
    """The two delays on each seed that brought a vehicle."""
    runs = zip(one.runs, other.runs, strict=True)
    return [(a.mean_delay or 0.0, b.mean_delay or 0.0) for a, b in runs if a.vehicles]


def _delay(pooled: Pooled) -> float:
    return pooled.delay or 0.0
