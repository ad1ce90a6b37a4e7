"""Plays a campaign's runs in worker processes, which must have the same code as the campaign."""

import hashlib
import tempfile
import traceback
from collections.abc import Generator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.errors import InputError
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.studies.campaign.plan import Campaign, Key, map_of
from cav_coordinator.studies.campaign.sweeps import Document
from cav_coordinator.studies.pool import Worker, WorkerDiedError, in_parallel
from cav_coordinator.threads import ONE_THREAD

ATTEMPTS = 2  # a process may be killed for no fault of its run
PACKAGE = Path(__file__).parents[2]
_DECIDES_A_RESULT = (
    *("*.py", "road/**/*.py", "profiles/*.py", "traffic/**/*.py", "safety/**/*.py"),
    *("planning/**/*.py", "vehicle/*.py", "simulation/**/*.py"),
    *("analysis/audit.py", "analysis/encounters.py", "analysis/summary.py"),
    *("analysis/blame.py", "analysis/surprises.py", "analysis/what_if.py", "analysis/ride.py"),
)

Reply = dict[str, Any]  # one of: summary, error, or unfit (why the worker can play no run)
Replies = Generator[tuple[Key, Reply], None, None]


@cache
def code_digest() -> str:
    """Tells two states of the code apart, even if they have the same version number."""
    digest = hashlib.sha256()
    for pattern in _DECIDES_A_RESULT:
        for file in sorted(PACKAGE.glob(pattern), key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def play_here(campaign: Campaign, keys: Sequence[Key], code: str, jobs: int) -> Replies:
    """The replies as they come. Close it when done."""

    def work(worker: Worker, key: Key) -> Reply:
        document = campaign.document(key)
        return play(worker, document, campaign.maps.get(map_of(document) or ""), code)

    try:
        yield from in_parallel(work, keys, jobs, ONE_THREAD)
    except Exception as error:
        raise InputError(f"a worker cannot be started: {error}") from error


def play(worker: Worker, document: Document, map_content: bytes | None, code: str) -> Reply:
    """One run. It agrees with `simulate` if the worker has the environment `ONE_THREAD`."""
    for _ in range(ATTEMPTS):
        try:
            return worker.call(_run, document, map_content, code)
        except WorkerDiedError as death:  # noqa: PERF203
            cause = str(death)
    return {"error": f"its process died {ATTEMPTS} times, last by {cause}"}


def _run(document: Document, map_content: bytes | None, code: str) -> Reply:
    if code != code_digest():
        return {"unfit": "has other code than the campaign"}
    try:
        if map_content is not None:
            file = Path(tempfile.gettempdir(), Path(document["junction"]["map"]).name)
            file.write_bytes(map_content)
            document["junction"]["map"] = str(file)
        run = simulate(scenario_from_mapping(document))
        if not run.completed:
            raise KeyboardInterrupt  # half a run is no result
        return {"summary": summarise(run)}
    except Exception as error:  # noqa: BLE001 - whatever it is, it is this run's result
        return {"error": "".join(traceback.format_exception_only(error)).strip()[:1000]}
