"""From checked decisions to a plan, and to what the next cycle must remember."""

import math

import numpy as np

from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.planning.qp.rti import Optimised
from cav_coordinator.planning.schedule import Schedule
from cav_coordinator.profiles.plan import CriticalZone, Forecast, Plan, Profile, Status
from cav_coordinator.road.route import CELL
from cav_coordinator.safety.check import life
from cav_coordinator.traffic.cav_track import CavTrack
from cav_coordinator.traffic.scene import Scene

RANKS_PER_PLAN = 4096
FORECAST_STRIDE = 4  # edges
SHOWN_GAP = 3.0  # s; zones with a longer time gap are not listed


def publish(
    plan_id: int,
    now: float,
    scene: Scene,
    checked: Schedule,
    optimised: Optimised,
    cav_tracks: dict[str, CavTrack],
    parameters: Parameters,
) -> Plan:
    decisions = checked.decisions
    awaited = {name for decision in decisions for name in decision.awaits}
    profiles = []
    for k, decision in enumerate(decisions):
        cav, corridor = decision.cav, decision.corridor
        kept = 0 if decision.newly_committed else cav.commitment
        profile = Profile(
            vehicle=cav.id,
            route=cav.route.name,
            plan_id=plan_id,
            start=scene.start,
            expires=scene.start + life(corridor, decision.trajectory),
            trajectory=decision.trajectory,
            commitment=(kept or plan_id * RANKS_PER_PLAN + k) * decision.committed,
            stop_position=corridor.stop_position,
        )
        profiles.append(profile)
        cav_track = cav_tracks[cav.id]
        cav_track.issue(profile, decision.times)
        cav_track.released = scene.start + _release(decision)
        cav_track.stuck, cav_track.awaited = decision.stuck, cav.id in awaited

    status = Status(
        cavs=len(decisions),
        humans=len(scene.humans),
        obstacles=len(scene.obstacles),
        solve_ms=optimised.solve_ms,
        solver_failed=optimised.failed,
        slack=max((d.corridor.shortfall(d.times) for d in decisions), default=0.0),
        repaired=tuple(checked.repaired),
        braking_hard=tuple(d.cav.id for d in decisions if _brakes_hard(d)),
        unsafe=tuple(checked.unsafe),
        silent=tuple(scene.silent),
        disobedient=tuple(cav.id for cav in scene.cavs if not cav.trusted),
        unrouted=tuple(scene.unrouted),
        deferred=tuple(scene.deferred),
        out_of_order=_out_of_order(decisions, scene.order),
        perception_silent=scene.perception_silent,
        dropped=dict(scene.dropped),
    )
    order = tuple(decision.cav.id for decision in decisions)
    shown = _forecasts(scene, parameters), _zones(decisions)
    return Plan(plan_id, now, scene.start, tuple(profiles), order, *shown, status)


def _release(decision: Decision) -> float:
    """The earliest that humans and obstacles let the CAV pass its hold point."""
    cav = decision.cav
    ahead = slice(cav.cell + 1, cav.clear_edge + 1)
    late = float((decision.outside[ahead] - cav.free_times[ahead]).max(initial=0.0))
    return float(cav.free_times[cav.hold_edge]) + late if late > 0 else -math.inf


def _brakes_hard(decision: Decision) -> bool:
    return bool(-decision.trajectory.acceleration.min() > decision.cav.limits.max_braking + 0.05)


def _out_of_order(decisions: list[Decision], outside: tuple[str, ...]) -> tuple[str, ...]:
    """Those who go before a vehicle that they meet and that the outside order puts first."""
    rank = {name: k for k, name in enumerate(outside)}
    early: dict[str, None] = {}
    for decision in decisions if rank else ():
        own = decision.cav.id
        before = [cav.id for cav, _ in decision.bounds.before]
        before += [each.human.id for each in decision.yields_to]
        early |= {name: None for name in before if rank.get(name, -1) > rank.get(own, math.inf)}
        if decision.jumps_the_order:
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
        cav, ahead = decision.cav, slice(decision.cav.cell + 1, None)
        firsts = [
            (first.id, first.route.name, times[first.id], zone)
            for first, zone in decision.bounds.before
            if first.id in times
        ] + [
            (each.human.id, each.envelope.route.name, each.envelope.latest, each.human_first)
            for each in decision.yields_to
        ]
        for name, route, left, zone in firsts:
            gaps = decision.times[ahead] - left.take(zone.leave[ahead])
            k = int(np.argmin(gaps))
            if gaps[k] < SHOWN_GAP:
                leave, enter = float(zone.leave[ahead][k] * CELL), float(cav.ahead[k + 1])
                second = cav.id, cav.route.name, enter
                zones.append(CriticalZone(name, route, leave, *second, float(gaps[k])))
    return tuple(zones)
