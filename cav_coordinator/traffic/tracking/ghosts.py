"""Removes tracks that stand for a road user whom another track follows."""

import cmath
import math
from collections.abc import Container

import numpy as np

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic.matching import match, open_routes
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.tracking.association import COAST, assign, near
from cav_coordinator.traffic.tracking.footprints import footprints, is_part_of
from cav_coordinator.traffic.tracking.rows import CONFIRMING_SCANS
from cav_coordinator.traffic.tracking.tracker import Track, Tracker

SLACK = 2.0  # m around all that a lost road user can reach
RUNNING = 3.0  # m/s that a walker can take up in any direction
OFF_ROUTE = 6.0  # s for which something on no route is looked for ever farther away
NEW = 2.5  # s for which a track may still turn out to be a lost one
SIZE_RATIO = 1.6
MAX_PAIRS = 2000  # of a lost and a new track, tried in one cycle


def doubles(tracks: list[Track]) -> set[Track]:
    """Tracks inside a better one in sight that are doubtful, no longer seen, or small and new.

    A person who has come from elsewhere is no part of a vehicle, however close they get.
    """
    hosts = [t for t in tracks if t.sighting.confirmed and not t.misses]
    guests = [
        t
        for t in tracks
        if not t.owner
        and t.looked_for <= COAST
        and (t.misses or not t.sighting.confirmed or _small_and_new(t))
    ]
    if not hosts or not guests:
        return set()
    wholes, parts = (footprints(t.sighting for t in group) for group in (hosts, guests))
    velocity = parts["heading"] * parts["speed"]
    predicted = parts["point"] + velocity * (wholes["stamp"].max() - parts["stamp"])
    found = set()
    for h, g in zip(*near(wholes["point"], predicted, wholes["length"] / 2 + 1), strict=True):
        if hosts[h] is guests[g]:
            continue
        whole, part = wholes[h], parts[g]
        change = abs(whole["speed"] * whole["heading"] - velocity[g]) - part["speed_error"]
        better = not whole["small"] or (hosts[h].hits > guests[g].hits and guests[g].misses > 2)
        miss = (predicted[g] - whole["point"]) / whole["heading"]
        if better and is_part_of(part, whole, miss, change, 0.0) and not _came(guests[g], hosts[h]):
            found.add(guests[g])
    return found


def _small_and_new(track: Track) -> bool:
    return track.sighting.narrow and track.sighting.stamp - track.born < NEW


def _came(guest: Track, host: Track) -> bool:
    """Whether it is in sight, and was first seen clear of where the host then was."""
    seen, whole = guest.sighting, host.sighting
    apart = (guest.origin - whole.point_at(guest.born)) * cmath.rect(1.0, -whole.yaw)
    outside = max(abs(apart.real) - whole.length / 2, abs(apart.imag) - whole.width / 2)
    clear = outside > seen.width / 2 + seen.position_error + whole.position_error
    return clear and seen.confirmed and not guest.misses


def pick_up(tracker: Tracker, junction: Junction, heard: Container[str], now: float) -> None:
    """Rule 7: a track that began where a lost one could have got to is that one again.

    Two scans are not enough for that: two false detections would take a hidden car away.
    """
    confirmed = [t for t in tracker.tracks if t.sighting.confirmed]
    new_ones = (t for t in confirmed if now - t.born < NEW and not t.owner and t.misses < 2)
    found = [t for t in new_ones if t.hits >= CONFIRMING_SCANS]
    lost = [t for t in confirmed if t.misses > 1 and t.owner not in heard]
    if not found or not lost:
        return
    old, new = (footprints(t.sighting for t in group) for group in (lost, found))
    elapsed, small = now - old["stamp"], old["small"]
    fastest = old["speed"] + RUNNING + ASSUMED.full_throttle * elapsed
    reach = SLACK + old["length"] + fastest * elapsed
    rows, columns = near(old["point"], np.array([t.origin for t in found]), reach)
    born = np.array([t.born for t in found])
    ratio = old["length"][rows] / new["length"][columns]
    alike = (small[rows] == new["small"][columns]) & (
        small[rows] | (np.maximum(ratio, 1 / ratio) < SIZE_RATIO)
    )
    tried = np.flatnonzero(alike & (born[columns] > old["stamp"][rows]))[:MAX_PAIRS]
    rows, columns = rows[tried], columns[tried]
    cost = np.array(
        [_stretch(lost[r], found[c], junction) for r, c in zip(rows, columns, strict=True)]
    )
    fits = np.flatnonzero(cost <= 1)
    for k in fits[assign(rows[fits], columns[fits], cost[fits])]:
        tracker.resume(lost[rows[k]], found[columns[k]])


def _stretch(lost: Track, found: Track, junction: Junction) -> float:
    """The share of its reach that `lost` needs in order to be `found`; over 1 if it cannot."""
    last, seen = lost.sighting, found.sighting
    elapsed = found.born - last.stamp
    slack = SLACK + last.position_error + seen.position_error
    stretches = [math.inf]
    places = open_routes(junction, last, lost.routes)
    for place in places:
        if match(place.route, seen):
            top = max(last.speed, ASSUMED.speeding * float(place.route.speed_limit.max()))
            most = min(last.speed + ASSUMED.full_throttle * elapsed / 2, top) * elapsed
            braking = min(elapsed, last.speed / ASSUMED.hard_braking)
            least = (last.speed - ASSUMED.hard_braking * braking / 2) * braking
            gone = place.route.project(found.origin.real, found.origin.imag)[0] - place.position
            if least - slack <= gone <= most + slack:
                stretches.append(abs(gone - last.speed * elapsed) / (most + slack))
    if not places or elapsed <= 2 * COAST:  # no route binds it, or it has only just left one
        time = min(elapsed, OFF_ROUTE)
        if last.kind is Kind.PEDESTRIAN:
            centre, radius = last.point, max(RUNNING, ASSUMED.spurt * last.speed) * time
        else:
            moves = last.kind is not Kind.UNKNOWN or last.speed > 0
            centre = last.point_at(last.stamp + time)
            radius = moves * ASSUMED.full_throttle * time * time / 2
        if not places or not open_routes(junction, seen, ()):
            stretches.append(abs(found.origin - centre) / (radius + slack))
    return min(stretches)
