"""The files of a search: its figures, and a scenario for each failure."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from cav_coordinator import __version__
from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.studies.folder import OutputFolder
from cav_coordinator.studies.search.families import FAMILIES
from cav_coordinator.studies.search.rounds import Outcome

FORMAT = 1  # of search.json; it rises when a key changes its meaning
FIGURES = "search.json"
_HEADING = "# Found by `cav-coordinator search`.\n"


def search_folder(path: Path) -> OutputFolder:
    marks = {file.name: _HEADING for file in path.glob("failure-*.yaml")}
    return OutputFolder(path, "search", {**marks, FIGURES: f'"generator": "{GENERATOR}"'})


def write_search(path: Path, seed: int, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Returns the contents of search.json."""
    outcomes = sorted(outcomes, key=lambda outcome: outcome.round)
    by_family = {name: [o for o in outcomes if o.round.family == name] for name in FAMILIES}
    figures = {
        "generator": GENERATOR,
        "format": FORMAT,
        "version": __version__,
        "seed": seed,
        "runs": sum(outcome.runs for outcome in outcomes),
        "failures": [
            {"file": _file(each), "kind": each.failure.failure, "detail": each.failure.detail}
            for each in outcomes
            if each.failure
        ],
        "families": {name: _family(own) for name, own in by_family.items() if own},
    }
    with search_folder(path).replacing() as new:
        (new / FIGURES).write_text(json.dumps(figures, indent=1) + "\n", encoding="utf-8")
        for each in outcomes:
            if each.failure:
                document = {"description": each.failure.detail, **each.failure.scenario}
                text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None, width=100)
                (new / _file(each)).write_text(_HEADING + text, encoding="utf-8")
    return figures


def _file(outcome: Outcome) -> str:
    return f"failure-{outcome.round.family}-{outcome.round.number}.yaml"


def _family(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    closest = min((outcome.closest for outcome in outcomes), key=lambda each: each.gap)
    return {
        "runs": sum(outcome.runs for outcome in outcomes),
        "failures": sum(outcome.failure is not None for outcome in outcomes),
        "collisions_not_at_fault": sum(outcome.excused for outcome in outcomes),
        "closest": {
            "gap": round(closest.gap, 3),
            "between": closest.between,
            "time": closest.time,
            "scenario": closest.scenario,
        },
    }
