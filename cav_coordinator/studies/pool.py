"""The worker processes of every study.

Runs get processes because libsumo holds one simulation in each, and a solver can crash. This is not
a `ProcessPoolExecutor`, which loses every run when one process dies and cannot tell which it was.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from traceback import format_exc
from typing import TypeVar, cast

Item = TypeVar("Item")
Value = TypeVar("Value")


class WorkerDiedError(Exception):
    """The process ended during a call. The message is its signal or exit status."""


class Worker:
    """One process, started at the first call and again if it has died."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="cav-coordinator-")
        self._environment = {**os.environ, **(environment or {}), "TMPDIR": self._scratch.name}
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._closed = threading.Lock(), False

    def call(self, function: Callable[..., Value], *arguments: object) -> Value:
        """Call a module-level function in the process, and return or raise what it does."""
        request, process = pickle.dumps((function, arguments)), self._running()
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            value, traceback = pickle.load(process.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            status = _end(process)
            cause = f"signal {-status}" if status < 0 else f"exit status {status}"
            raise WorkerDiedError(cause) from None
        if traceback:
            raise value from RuntimeError(f"in a worker process:\n{traceback}")
        return cast("Value", value)

    def close(self) -> None:
        """End the process, even during a call. Safe from any thread."""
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
                    f"runpy.run_module({__name__!r}, run_name='__main__')"
                )
                self._process = subprocess.Popen(
                    [sys.executable, "-c", start, self._scratch.name],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=self._environment,
                    start_new_session=True,  # Ctrl-C is for the parent to act on
                )
            return self._process


def in_parallel(
    work: Callable[[Worker, Item], Value],
    items: Sequence[Item],
    jobs: int,
    environment: Mapping[str, str] | None = None,
) -> Generator[tuple[Item, Value], None, None]:
    """Each item with its result, as they finish. An error, or closing this, ends the workers."""
    waiting: SimpleQueue[Item] = SimpleQueue()
    done: SimpleQueue[tuple[Item, Value] | BaseException] = SimpleQueue()
    for item in items:
        waiting.put(item)

    def feed(worker: Worker) -> None:
        try:
            with suppress(Empty):
                while True:
                    item = waiting.get_nowait()
                    done.put((item, work(worker, item)))
        except BaseException as error:  # noqa: BLE001 - raised again below
            done.put(error)

    with ExitStack() as workers:
        for _ in range(min(jobs, len(items))):
            worker = workers.enter_context(closing(Worker(environment)))
            threading.Thread(target=feed, args=(worker,), daemon=True).start()
        for _ in items:
            if isinstance(result := done.get(), BaseException):
                raise result
            yield result


def _end(process: "subprocess.Popen[bytes]") -> int:
    process.kill()
    status = process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return status


def _serve(scratch: str) -> None:
    """The worker's side: read pickled calls on stdin, and answer on stdout."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows has no sessions to keep Ctrl-C away
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not pass for a reply
    requests: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):  # the parent has ended, or was killed
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        replies.write(_answer(requests.get()))
        replies.flush()


def _answer(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return pickle.dumps((function(*arguments), ""))
    except Exception as error:  # noqa: BLE001 - the parent raises it
        try:
            pickle.loads(reply := pickle.dumps((error, format_exc())))
        except Exception:  # noqa: BLE001 - libsumo's errors, for one, cannot be pickled
            reply = pickle.dumps((RuntimeError(repr(error)), format_exc()))
        return reply


if __name__ == "__main__":
    _serve(sys.argv[1])
