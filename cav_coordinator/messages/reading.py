"""From messages to the core's types.

Only attributes are read and nothing of ROS is imported, so a bag reader's messages serve as well.
Judging the values is left to the coordinator.
"""

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import fields
from typing import Any

import numpy as np
from transforms3d.euler import quat2euler

from cav_coordinator.messages.indicators import LISTS, Shown, with_indicators
from cav_coordinator.messages.responses import Response, joined
from cav_coordinator.messages.stamps import seconds
from cav_coordinator.parameters import DECLARATIONS, Parameters
from cav_coordinator.profiles.plan import CriticalZone, Forecast, Plan, Profile, Status
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH
from cav_coordinator.traffic.observations import (
    CavState,
    Kind,
    Limits,
    Mode,
    Observations,
    PerceivedObject,
    Perception,
)

FORECAST_COLUMNS = ("position", "earliest", "latest", "min_offset", "max_offset")
# Of `Limits`, those that the message has. The others come in a CavResponse.
LIMIT_FIELDS = ("max_speed", "max_acceleration", "max_braking", "max_lateral_acceleration")
RESPONSES_KEY = "stated_responses"  # in the status of a Cycle, which has no field for them
INDICATORS_KEY = "seen_indicators"  # likewise
_KINDS = {kind.value: kind for kind in Kind}
CUTS_KEY = "cuts"  # in the status of a Cycle


def yaw(orientation: Any) -> float:
    """The heading of a quaternion; NaN if it is too far from unit length to mean one."""
    quaternion = (orientation.w, orientation.x, orientation.y, orientation.z)
    if not 0.5 < math.hypot(*quaternion) < 2.0:
        return math.nan
    return float(quat2euler(quaternion)[2])


def cav_state(message: Any) -> CavState:
    """Raises `ValueError` for a mode that does not exist."""
    return CavState(
        id=message.id,
        stamp=seconds(message.header.stamp),
        x=message.pose.position.x,
        y=message.pose.position.y,
        yaw=yaw(message.pose.orientation),
        speed=message.speed,
        route=message.route,
        acceleration=message.acceleration,
        length=message.length or CAR_LENGTH,
        width=message.width or CAR_WIDTH,
        reference_speed=message.reference_speed,
        limits=Limits(**{name: getattr(message.limits, name) for name in LIMIT_FIELDS}),
        mode=Mode(message.mode),
        plan_id=message.plan_id,
        commitment=message.commitment,
    )


def perception(message: Any) -> Perception:
    """A size of zero stays zero: what it stands for depends on the kind."""
    objects = tuple(
        PerceivedObject(
            id=each.id,
            x=each.pose.position.x,
            y=each.pose.position.y,
            yaw=yaw(each.pose.orientation),
            speed=each.speed,
            length=each.length,
            width=each.width,
            route=each.route,
            kind=_KINDS.get(each.kind, Kind.UNKNOWN),
        )
        for each in message.objects
    )
    return Perception(seconds(message.header.stamp), objects)


def profiles(plan: Any, epoch: int = 0) -> tuple[Profile, ...]:
    """The profiles of a Plan message."""
    return tuple(
        Profile(
            vehicle=each.vehicle,
            route=each.route,
            plan_id=plan.id,
            start=seconds(each.start, epoch),
            expires=seconds(each.expires, epoch),
            trajectory=Trajectory(*map(np.array, (each.time, each.position, each.speed))),
            commitment=each.commitment,
            stop_position=each.stop_position,
        )
        for each in plan.profiles
    )


def cycle_inputs(cycle: Any) -> tuple[float, Observations]:
    """The arguments of `Coordinator.step` in a Cycle message."""
    return seconds(cycle.header.stamp), Observations(
        joined(map(cav_state, cycle.cav_states), _responses(cycle)),
        with_indicators(map(perception, cycle.perception), _indicators(cycle)),
        tuple(cycle.crossing_order[0].ids) if cycle.crossing_order else None,
    )


def cycle_parameters(cycle: Any) -> Parameters:
    return Parameters().updated(_values(cycle.parameters))


def cycle_settings(cycle: Any) -> dict[str, Any]:
    """The recorded values of the parameters that this version has."""
    return {key: each for key, each in _values(cycle.parameters).items() if key in DECLARATIONS}


def cycle_cuts(cycle: Any) -> dict[str, int]:
    """The parameters that the node lowered for this cycle, because time ran short."""
    return dict(_values(each for each in cycle.status if each.key == CUTS_KEY).get(CUTS_KEY, {}))


def cycle_status(cycle: Any) -> Status:
    """What an earlier release did not record keeps its default."""
    status = _values(cycle.status)
    status["reasons"] = tuple(_reasons(status.get("reasons", ())))
    status["locks"] = tuple(map(tuple, status.get("locks", ())))
    return Status(**{f.name: status[f.name] for f in fields(Status) if f.name in status})


def cycle_plan(cycle: Any, epoch: int = 0) -> Plan:
    """What `Coordinator.step` returned, by a Cycle message."""
    return Plan(
        id=cycle.plan.id,
        stamp=seconds(cycle.header.stamp, epoch),
        start=seconds(cycle.start, epoch),
        profiles=profiles(cycle.plan, epoch),
        order=tuple(cycle.plan.order),
        forecasts=tuple(
            Forecast(
                each.vehicle, each.route, *(np.array(getattr(each, c)) for c in FORECAST_COLUMNS)
            )
            for each in cycle.forecasts
        ),
        zones=tuple(
            CriticalZone(*(getattr(zone, part.name) for part in fields(CriticalZone)))
            for zone in cycle.zones
        ),
        status=cycle_status(cycle),
    )


def _responses(cycle: Any) -> dict[str, Response]:
    stated = _values(pair for pair in cycle.status if pair.key == RESPONSES_KEY)
    pairs = dict(stated.get(RESPONSES_KEY, ())).items()
    return {name: Response(float(time), float(jerk)) for name, (time, jerk) in pairs}


def _indicators(cycle: Any) -> list[Shown]:
    seen = _values(pair for pair in cycle.status if pair.key == INDICATORS_KEY)
    return [
        {name: LISTS[side] for name, side in dict(scan).items()}
        for scan in seen.get(INDICATORS_KEY, ())
    ]


def _reasons(records: Iterable[Any]) -> Iterator[Reason]:
    """One whose action or rule this version does not know is left out."""
    for each in records:
        with suppress(KeyError, ValueError):
            action, rule = Action(each["action"]), Rule(each["rule"])
            yield Reason(each["vehicle"], action, rule, each["road_user"], each["detail"])


def _values(pairs: Iterable[Any]) -> dict[str, Any]:
    values = {pair.key: json.loads(pair.value) for pair in pairs}
    return {key: tuple(each) if isinstance(each, list) else each for key, each in values.items()}
