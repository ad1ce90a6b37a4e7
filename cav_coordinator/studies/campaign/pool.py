"""Plays runs side by side on this machine.

Not a `ProcessPoolExecutor`: when one of its processes dies, it loses every run and cannot tell
which was the cause.
"""

import base64
import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from cav_coordinator.studies.campaign import worker
from cav_coordinator.studies.campaign.plan import Campaign, Key, map_of
from cav_coordinator.studies.campaign.sweeps import Document

ATTEMPTS = 2  # a process may be killed for no fault of its run
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Reply = dict[str, Any]  # one of: summary, error, or unfit (why the worker can play no run)
Replies = Generator[tuple[Key, Reply], None, None]


class Player:
    """A worker process, started when it is needed and again if it dies."""

    def __init__(self, code: str) -> None:
        self._code = code
        self._scratch = tempfile.TemporaryDirectory(prefix="cav-coordinator-")
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._closed = threading.Lock(), False

    def play(self, document: Document, map_content: bytes | None) -> Reply:
        encoded = None if map_content is None else base64.b64encode(map_content).decode()
        job = json.dumps({"code": self._code, "scenario": document, "map": encoded}) + "\n"
        status = 0
        for _ in range(ATTEMPTS):
            process = self._running()
            assert process.stdin
            assert process.stdout
            with suppress(OSError, ValueError):
                process.stdin.write(job.encode())
                process.stdin.flush()
                return dict(json.loads(process.stdout.readline()))
            status = _end(process)
        cause = f"signal {-status}" if status < 0 else f"exit status {status}"
        return {"error": f"its process died {ATTEMPTS} times, last by {cause}"}

    def close(self) -> None:
        """From any thread. It ends a run that is under way."""
        with self._lock:
            self._closed = True
            if self._process:
                _end(self._process)
            self._scratch.cleanup()

    def _running(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise BrokenPipeError
            if self._process is None or self._process.poll() is not None:
                Path(self._scratch.name).mkdir(mode=0o700, exist_ok=True)
                # Not `-m`, which would prefer whatever the working directory holds.
                start = (
                    f"import runpy, sys; sys.path[:] = {[str(each) for each in sys.path]!r}; "
                    f"runpy.run_module({worker.__name__!r}, run_name='__main__')"
                )
                self._process = subprocess.Popen(
                    [sys.executable, "-c", start, self._scratch.name],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD | {"TMPDIR": self._scratch.name},
                    start_new_session=True,  # Ctrl-C is for the campaign to act on
                )
            return self._process


def play_here(campaign: Campaign, keys: Sequence[Key], code: str, jobs: int) -> Replies:
    """The replies as they come. Close it when done."""
    waiting: SimpleQueue[Key] = SimpleQueue()
    done: SimpleQueue[tuple[Key, Reply]] = SimpleQueue()
    for key in keys:
        waiting.put(key)

    def work(player: Player) -> None:
        with suppress(Empty):
            while True:
                key = waiting.get_nowait()
                try:
                    document = campaign.document(key)
                    done.put(
                        (key, player.play(document, campaign.maps.get(map_of(document) or "")))
                    )
                except Exception as error:  # noqa: BLE001 - or the campaign would wait for ever
                    done.put((key, {"unfit": f"cannot be started: {error}"}))
                    return

    players = [Player(code) for _ in range(min(jobs, len(keys)))]
    try:
        for player in players:
            threading.Thread(target=work, args=(player,), daemon=True).start()
        for _ in keys:
            yield done.get()
    finally:
        for player in players:
            player.close()


def _end(process: "subprocess.Popen[bytes]") -> int:
    process.kill()
    status = process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return status
