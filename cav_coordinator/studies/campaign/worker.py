"""The process that plays runs: a line of JSON in for each, and a line out.

A process of its own, because SUMO allows one simulation in each, a solver can crash, and the
numerical libraries must be held to one thread before they load, for `simulate` to agree.
"""

import base64
import hashlib
import json
import os
import shutil
import sys
import threading
import traceback
from pathlib import Path
from queue import SimpleQueue
from typing import Any

PACKAGE = Path(__file__).parents[2]
_DECIDES_A_RESULT = (
    *("*.py", "road/**/*.py", "profiles/*.py", "traffic/**/*.py", "safety/*.py"),
    *("planning/**/*.py", "vehicle/*.py", "simulation/**/*.py"),
    *("analysis/audit.py", "analysis/encounters.py", "analysis/summary.py"),
    *("analysis/blame.py", "analysis/surprises.py", "analysis/what_if.py"),
)


def code_digest() -> str:
    """Tells two states of the code apart, even if they have the same version number."""
    digest = hashlib.sha256()
    for pattern in _DECIDES_A_RESULT:
        for file in sorted(PACKAGE.glob(pattern), key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _play(job: dict[str, Any], scratch: Path) -> dict[str, Any]:
    from cav_coordinator.analysis.summary import summarise
    from cav_coordinator.simulation.loop import simulate
    from cav_coordinator.simulation.scenario_file import scenario_from_mapping

    document = job["scenario"]
    if job["map"] is not None:
        file = scratch / Path(document["junction"]["map"]).name
        file.write_bytes(base64.b64decode(job["map"]))
        document["junction"]["map"] = str(file)
    run = simulate(scenario_from_mapping(document))
    if not run.completed:
        raise KeyboardInterrupt  # half a run is no result
    return summarise(run)


def _serve(scratch: Path) -> None:
    replies = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # what a library prints must not pass for a reply
    jobs: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        for line in sys.stdin.buffer:
            jobs.put(line)
        # The campaign has ended, or was killed.
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    code = code_digest()
    while True:
        job = json.loads(jobs.get())
        reply: dict[str, Any] = {"unfit": "has other code than the campaign"}
        if job["code"] == code:
            try:
                reply = {"summary": _play(job, scratch)}
            except Exception as error:  # noqa: BLE001 - whatever it is, it is this run's result
                reply = {"error": "".join(traceback.format_exception_only(error)).strip()[:1000]}
        replies.write(json.dumps(reply) + "\n")
        replies.flush()


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
