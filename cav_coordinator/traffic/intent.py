"""The probability of each route that is open to a human."""

from dataclasses import replace

from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.prediction import Human


def with_intent(humans: list[Human], cavs: list[Cav], junction: Junction) -> list[Human]:
    judged = []
    for human in humans:
        likely = sum(each.likely for each in human.envelopes)
        envelopes = (replace(each, probability=each.likely / likely) for each in human.envelopes)
        judged.append(replace(human, envelopes=tuple(envelopes)))
    return judged
