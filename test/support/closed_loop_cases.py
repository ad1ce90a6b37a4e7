"""Plays short scripted scenarios in closed loop, with faults that no scenario file can state."""

import math
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cav_coordinator.analysis.audit import audit
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.profiles.reasons import Action
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.four_way import four_way
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.simulation.world import open_world

JUNCTION = four_way()  # one for all runs, so that its tables are built once
HOLD = JUNCTION.conflict_area(JUNCTION.route("west_straight")).hold


def cav(name, route, position, speed, **more):
    return {"id": name, "route": route, "position": position, "speed": speed, **more}


def scripted(name, route, position, speeds, kind="hdv", offsets=None, **more):
    """A blind driver. `speeds` is one speed, or `[[time, speed], ...]`."""
    speeds = speeds if isinstance(speeds, list) else [[0, speeds]]
    driver = {"model": "scripted", "speeds": speeds} | ({"offsets": offsets} if offsets else {})
    return cav(name, route, position, speeds[0][1], kind=kind, driver=driver, **more)


def human(name, route, position, speed, **traits):
    return cav(name, route, position, speed, kind="hdv", driver={"model": "human", **traits})


def reporting(name, since=0.0, **changes):
    """A `hear` fault: from `since` on, this CAV's states have these changes."""

    def hear(now, observations):
        states = (
            replace(state, **changes) if state.id == name and now >= since else state
            for state in observations.cavs
        )
        return replace(observations, cavs=tuple(states))

    return hear


def unseen(since, until):
    """A `hear` fault: between these times, perception's scans are empty."""

    def hear(now, observations):
        frames = tuple(replace(frame, objects=()) for frame in observations.perception)
        return replace(observations, perception=frames) if since < now < until else observations

    return hear


def reckless(propose):
    """In place of the planner's `propose`: every CAV is committed, and drives as if alone."""

    def everyone_goes(plan_id, schedule, situation):
        profiles = propose(plan_id, schedule, situation)
        for k, own in enumerate(decision.cav for decision in schedule.decisions):
            speed = np.sqrt(np.maximum(own.free_squared_speed, 0))
            profiles[k] = replace(
                profiles[k],
                trajectory=Trajectory.from_speeds(own.ahead, speed),
                expires=profiles[k].start + 0.65,
                commitment=own.commitment or plan_id * 4096 + k,
                stop_position=math.inf,
            )
        return profiles

    return everyone_goes


def play(*vehicles, hear=None, deliver=None, restarts=(), duration=45, **keys):
    """`hear(now, observations)` alters the inputs, and `deliver(now, profile)` may lose a profile.

    At each time in `restarts` a new coordinator takes over.
    """
    scenario = scenario_from_mapping({"vehicles": list(vehicles), "duration": duration, **keys})
    junction = scenario.junction if "junction" in keys else JUNCTION
    coordinator = Coordinator(junction, scenario.parameters, first=True)
    plans, restarts = [], sorted(restarts)
    with closing(open_world(scenario)) as world:
        while not world.finished:
            now = world.time
            if now >= len(plans) * scenario.parameters.period - 1e-9:
                if restarts and now >= restarts[0]:
                    del restarts[0]
                    coordinator = Coordinator(junction, scenario.parameters)
                observations = world.collect()
                plan = coordinator.step(now, hear(now, observations) if hear else observations)
                plans.append(plan)
                world.send([p for p in plan.profiles if deliver is None or deliver(now, p)])
            world.advance()
        return Outcome(junction, plans, world.record())


@dataclass(frozen=True, eq=False)
class Outcome:
    junction: object
    plans: list
    world: object

    @cached_property
    def audit(self):
        return audit(self.world.trace, self.junction, self.world.trips)

    @property
    def collisions(self):
        return [(each.time, each.vehicles, each.at_fault) for each in self.audit.collisions]

    @property
    def interventions(self):
        reasons = (episode.reason for episode in self.world.own_reactions)
        return [reason for reason in reasons if reason.action is Action.INTERVENTION]

    def reasons(self, name, action):
        """The rules and road users that the status ever gives for this vehicle and action."""
        given = (reason for plan in self.plans for reason in plan.status.reasons)
        return {(r.rule, r.road_user) for r in given if (r.vehicle, r.action) == (name, action)}

    @property
    def stranded(self):
        return {trip.id for trip in self.world.trips if trip.stranded}

    @property
    def least_gap(self):
        """The least time by which a CAV came after anyone onto the same ground."""
        return min((g.gap for g in self.audit.time_gaps if g.second_is_cav), default=math.inf)

    def ends_well(self, *, stranded=()):
        assert self.collisions == []
        assert self.stranded == set(stranded)

    def motion(self, name):
        return self.audit.motions[name]

    def position(self, name, time):
        rows = self.world.trace.of(name)
        return float(np.interp(time, rows.time, rows.position))

    def speed(self, name, time):
        rows = self.world.trace.of(name)
        return float(np.interp(time, rows.time, rows.speed))

    def passes(self, name, position=90.0):
        """When the vehicle gets past this position; by default, the middle of the junction."""
        rows = self.world.trace.of(name)
        return float(rows.time[rows.position > position].min(initial=math.inf))

    def crossing_order(self, *names):
        return sorted(names, key=self.passes)

    def profiles(self, name):
        """The vehicle's profiles, by the time of their cycle."""
        return {plan.stamp: p for plan in self.plans for p in plan.profiles if p.vehicle == name}

    def commits(self, name):
        """The time of the first cycle that commits the vehicle."""
        return min((t for t, p in self.profiles(name).items() if p.commitment), default=math.inf)

    def listed(self, field):
        """Everyone whom this field of the status ever names."""
        return {name for plan in self.plans for name in getattr(plan.status, field)}
