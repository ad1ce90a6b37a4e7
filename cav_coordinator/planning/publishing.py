"""From checked profiles to a plan, and to what the next cycle must remember."""

import math

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.numerics import excess
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning import explanation
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.planning.qp.rti import Optimised
from cav_coordinator.planning.schedule import Schedule
from cav_coordinator.profiles.plan import CriticalZone, Forecast, Plan, Status
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import Edges
from cav_coordinator.safety.monitor import Checked
from cav_coordinator.safety.occupancy.on_route import OnRoute
from cav_coordinator.safety.situation import Situation
from cav_coordinator.traffic.cav_track import CavTrack
from cav_coordinator.traffic.scene import Scene

FORECAST_STRIDE = 4  # edges
SHOWN_GAP = 3.0  # s; zones with a longer time gap are not listed


def publish(
    plan_id: int,
    now: float,
    situation: Situation,
    schedule: Schedule,
    checked: list[Checked],
    optimised: Optimised,
    cav_tracks: dict[str, CavTrack],
) -> Plan:
    scene, decisions = situation.scene, schedule.decisions
    awaited = {name for decision in decisions for name in decision.awaits}
    reasons, braking_hard = [], []
    for decision, (profile, times, overruled) in zip(decisions, checked, strict=True):
        cav, reason = decision.cav, overruled or explanation.reason(decision)
        reasons += [reason] if reason else []
        braking_hard += [cav.id] * explanation.brakes_hard(cav, profile.trajectory)
        track = cav_tracks[cav.id]
        track.issue(profile, times)
        track.released = scene.start + _release(decision)
        track.stuck, track.awaited = decision.stuck, cav.id in awaited
        track.waits_for = reason.road_user if reason else ""

    status = Status(
        cavs=len(decisions),
        humans=len(scene.humans),
        obstacles=len(scene.obstacles),
        solve_ms=optimised.solve_ms,
        solver_failed=optimised.failed,
        slack=max((d.corridor.shortfall(d.times) for d in decisions), default=0.0),
        repaired=tuple(schedule.repaired),
        braking_hard=tuple(braking_hard),
        unsafe=tuple(schedule.unsafe),
        silent=tuple(scene.silent),
        disobedient=tuple(cav.id for cav in scene.cavs if not cav_tracks[cav.id].obedient),
        unrouted=tuple(scene.unrouted),
        deferred=tuple(scene.deferred),
        out_of_order=_out_of_order(decisions, situation),
        reasons=tuple(reasons),
        locks=scene.locks,
        perception_silent=scene.perception_silent,
        dropped=dict(scene.dropped),
        mended=scene.mended,
    )
    order = tuple(decision.cav.id for decision in decisions)
    profiles = tuple(each.profile for each in checked)
    shown = _forecasts(scene, situation.parameters), _zones(decisions)
    return Plan(plan_id, now, scene.start, profiles, order, *shown, status)


def _release(decision: Decision) -> float:
    """The earliest that humans and obstacles let the CAV pass its hold point, in any order."""
    cav = decision.cav
    late = excess(decision.in_any_order[: cav.clear_edge + 1], cav.free_times, cav.cell + 1)
    return max(float(cav.free_times[cav.hold_edge]), 0.0) + late if late > 0 else -math.inf


def _out_of_order(decisions: list[Decision], situation: Situation) -> tuple[str, ...]:
    """Those who go before a vehicle that they meet and that the outside order puts first."""
    rank = {name: k for k, name in enumerate(situation.scene.order)}
    early: dict[str, None] = {}
    for decision in decisions if rank else ():
        own = decision.cav.id
        before = [cav.id for cav, _ in decision.bounds.before]
        before += [each.road_user for each in decision.first]
        early |= {name: None for name in before if rank.get(name, -1) > rank.get(own, math.inf)}
        passed = (each for each in situation.occupancies[own] if each not in decision.first)
        if any(isinstance(each, OnRoute) and each.ordered_first for each in passed):
            early[own] = None
    return tuple(early)


def _forecasts(scene: Scene, parameters: Parameters) -> tuple[Forecast, ...]:
    forecasts = []
    for human in scene.humans:
        for envelope in human.envelopes:
            route = envelope.route
            ahead = slice(route.cell(envelope.position) + 1, None, FORECAST_STRIDE)
            position = route.edges[ahead]
            if len(position):
                times = envelope.earliest[ahead].copy(), envelope.latest[ahead].copy()
                offsets = envelope.offset_bounds(position, parameters.human_yaw_limit)
                forecasts.append(Forecast(human.id, route.name, position, *times, *offsets))
    return tuple(forecasts)


def _zones(decisions: list[Decision]) -> tuple[CriticalZone, ...]:
    times = {decision.cav.id: decision.times for decision in decisions}
    zones = []
    for decision in decisions:
        cav = decision.cav
        firsts = [
            (first.id, first.route.name, times[first.id], zone)
            for first, zone in decision.bounds.before
            if first.id in times
        ] + [
            (each.human.id, each.envelope.route.name, each.envelope.latest, each.human_first)
            for each in decision.first
            if isinstance(each, OnRoute)
        ]
        for name, route, left, zone in firsts:
            edge, gap = _tightest(decision.times, left, zone.leave, cav.cell + 1)
            if gap < SHOWN_GAP:
                second = cav.id, cav.route.name, edge * CELL
                zones.append(CriticalZone(name, route, zone.leave.item(edge) * CELL, *second, gap))
    return tuple(zones)


@kernel
def _tightest(second: Floats, first: Floats, leave: Edges, start: int) -> tuple[int, float]:
    """The edge, from `start` on, with the least time gap; and that gap."""
    edge, least = start, math.inf
    for k in range(start, len(leave)):
        if leave[k] and second[k] - first[leave[k]] < least:
            edge, least = k, second[k] - first[leave[k]]
    return edge, least
