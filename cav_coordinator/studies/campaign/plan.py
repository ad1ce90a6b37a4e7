"""Which runs a campaign makes. All of them are checked before the first starts."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, product
from operator import ne
from pathlib import Path
from typing import Any, NamedTuple

from cav_coordinator.errors import InputError
from cav_coordinator.simulation import layouts
from cav_coordinator.simulation.random_scenarios import random_scenario
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.scenario_file import ACTUATOR_KEYS, scenario_from_mapping
from cav_coordinator.simulation.section import as_number
from cav_coordinator.studies.campaign import MAX_RUNS
from cav_coordinator.studies.campaign.sweeps import (
    MAX_POINTS,
    Document,
    Sweep,
    label,
    put,
    read_sweep,
)

# Keys that can be checked without the junction, which takes seconds to read if it is a map
_ANYWHERE = ("description", "planner", "seed", "link", "perception", *ACTUATOR_KEYS)
_DEMAND = ("rate", "cav_share", "until", "seed")


class Key(NamedTuple):
    """One run."""

    point: int
    repeat: int  # added to the seeds


@dataclass(frozen=True)
class Campaign:
    """Every combination of the sweeps' values is a point, and each point gets every seed."""

    source: Document | None  # None: drawn from each seed
    sweeps: tuple[Sweep, ...]
    seeds: int
    first_seed: int | None
    maps: Mapping[str, bytes] = field(default_factory=dict)  # contents, by absolute path

    @cached_property
    def points(self) -> list[tuple[Any, ...]]:
        return list(product(*(sweep.values for sweep in self.sweeps)))

    @property
    def runs(self) -> list[Key]:
        """Seed by seed, so that a campaign cut short has covered its points evenly."""
        return [Key(point, k) for k in range(self.seeds) for point in range(len(self.points))]

    def document(self, key: Key) -> Document:
        """The scenario of one run."""
        document = _start(self.source, self.first_seed, key.repeat, [s.key for s in self.sweeps])
        for sweep, value in zip(self.sweeps, self.points[key.point], strict=True):
            put(document, sweep.place, value)
        if key.repeat:
            self._advance_seeds(document, key.repeat)
        if name := map_of(document):
            file = Path(name).expanduser() if name.startswith("~/") else Path(name)
            document["junction"]["map"] = str(file.absolute())
        return document

    def seed(self, key: Key) -> int:
        """The one that drew the scenario; else that of its traffic, or its own."""
        if self.source is None:
            return (self.first_seed or 0) + key.repeat
        return self._first_seeds[key.point] + key.repeat

    def described(self, point: int) -> str:
        values = zip(self.sweeps, self.points[point], strict=True)
        return ", ".join(f"{sweep.key}={label(value)[:80]}" for sweep, value in values)

    def identity(self) -> dict[str, Any]:
        """What two commands must share to fill one folder. A map counts by its contents."""
        source = deepcopy(self.source)
        if source and map_of(source):
            source["junction"]["map"] = "see maps"
        maps = [hashlib.sha256(content).hexdigest() for content in self.maps.values()]
        return {
            "scenario": source,
            "maps": [*layouts.LAYOUTS, *maps] if source is None and layouts.installed() else maps,
            "sweeps": [[list(sweep.place), list(sweep.values)] for sweep in self.sweeps],
            "first_seed": self.first_seed if source else self.first_seed or 0,
        }

    @cached_property
    def _first_seeds(self) -> list[int]:
        documents = (self.document(Key(point, 0)) for point in range(len(self.points)))
        return [_seed(_seeded(document)) for document in documents]

    def _advance_seeds(self, document: Document, by: int) -> None:
        swept = {sweep.place for sweep in self.sweeps}
        holder = _seeded(document)
        # A drawn scenario has its seed already, unless a sweep has replaced that.
        if self.source is not None or swept & {("traffic",), ("traffic", "seed")}:
            holder["seed"] = _seed(holder) + by
        if holder is not document and document.get("seed") is not None:
            document["seed"] = _seed(document) + by


def plan_campaign(
    scenario: Scenario | None, sweeps: Sequence[str], seeds: int, first_seed: int | None = None
) -> Campaign:
    """Without a scenario, each seed draws one."""
    source = None if scenario is None else dict(scenario.source)
    start = _start(source, first_seed, 0, [text.partition("=")[0].strip() for text in sweeps])
    campaign = Campaign(source, tuple(read_sweep(x, start) for x in sweeps), seeds, first_seed)
    _check_size(campaign)
    for one, other in combinations(campaign.sweeps, 2):
        if all(a == b for a, b in zip(one.place, other.place, strict=False)):
            raise InputError(f"--sweep {one.key} and --sweep {other.key} set the same key")
    _check_off_site(campaign)
    return replace(campaign, maps=dict(_check_on_site(campaign)))


def map_of(document: Document) -> str | None:
    junction = document.get("junction")
    name = junction.get("map") if isinstance(junction, dict) else None
    return name if isinstance(name, str) else None


def _seeded(document: Document) -> Document:
    """The mapping that holds the leading seed."""
    return document if document.get("traffic") is None else document["traffic"]


def _seed(holder: Document) -> int:
    return int(as_number(holder.get("seed") or 0))


def _start(
    source: Document | None, first_seed: int | None, repeat: int, swept: Sequence[str]
) -> Document:
    if source is None:
        # What is drawn for one junction or simulator does not fit another that a sweep puts in.
        moved = any(key.startswith(("junction", "simulator")) for key in swept)
        plain = moved or any(key.startswith(("traffic.turns", "obstacles")) for key in swept)
        maps = layouts.installed() and not plain and "traffic" not in swept
        return random_scenario((first_seed or 0) + repeat, maps=maps, obstacles=not moved)
    document = deepcopy(source)
    if first_seed is not None:
        document.pop("seed", None)  # it follows the traffic's
        _seeded(document)["seed"] = first_seed
    return document


def _check_size(campaign: Campaign) -> None:
    points = math.prod(len(sweep.values) for sweep in campaign.sweeps)
    if points > MAX_POINTS:
        raise InputError(f"--sweep: that makes {points:,} points; the most is {MAX_POINTS:,}")
    if (runs := points * campaign.seeds) > MAX_RUNS:
        raise InputError(f"that makes {runs:,} runs; the most is {MAX_RUNS:,}")


def _check_off_site(campaign: Campaign) -> None:
    """Every point, but for its junction and what stands on it."""
    for repeat in sorted({0, campaign.seeds - 1}):
        for point in range(len(campaign.points)):
            document = campaign.document(Key(point, repeat))
            for key in ("vehicles", "obstacles", "order", "simulator"):
                document.pop(key, None)
            _read(campaign, point, document | {"junction": {}}, site=True)


def _check_on_site(campaign: Campaign) -> Iterator[tuple[str, bytes]]:
    """Each combination of the keys that need the junction. Yields the maps that they name."""
    on_site = [
        k
        for k, (root, *rest) in enumerate(sweep.place for sweep in campaign.sweeps)
        if not (root in _ANYWHERE or (root == "traffic" and rest and rest[0] in _DEMAND))
    ]
    distinct: dict[tuple[str, ...], int] = {}
    for point, values in enumerate(campaign.points):
        distinct.setdefault(tuple(label(values[k]) for k in on_site), point)
    first, maps = next(iter(distinct)), set()
    # Each value alone before the combinations, so that a bad one shows early.
    for _, point in sorted(distinct.items(), key=lambda item: sum(map(ne, item[0], first))):
        document = campaign.document(Key(point, 0))
        _read(campaign, point, document, site=False)
        if (name := map_of(document)) and name not in maps:
            maps.add(name)
            yield name, Path(name).read_bytes()


def _read(campaign: Campaign, point: int, document: Document, site: bool) -> None:
    where = f"--sweep {campaign.described(point)}" if campaign.sweeps else "--seeds"
    scenario_from_mapping(document, name=where, site=site)
