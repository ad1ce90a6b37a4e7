import os
import signal
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pytest

from cav_coordinator.errors import InputError, unknown
from cav_coordinator.studies.pool import Worker, WorkerDiedError, in_parallel


@pytest.fixture
def worker():
    with closing(Worker({"GREETING": "hello"})) as started:
        yield started


def test_calls_share_one_other_process_whose_printing_is_no_reply(worker):
    assert worker.call(os.write, 1, b"chatter\n") == 8
    assert worker.call(os.getpid) == worker.call(os.getpid) != os.getpid()
    assert worker.call(os.getenv, "GREETING") == "hello"
    assert isinstance(worker.call(unknown, "route", "x", ["y"]), InputError)  # returned, not raised


def test_an_error_is_raised_here_with_its_traceback(worker):
    with pytest.raises(ValueError, match="many") as raised:
        worker.call(int, "many")
    assert "Traceback" in str(raised.value.__cause__)
    with pytest.raises(RuntimeError, match="no pickle"):
        worker.call(exec, "raise ValueError('no pickle', lambda: 0)", {})


def test_a_death_is_named_and_the_next_call_gets_a_new_process(worker):
    with pytest.raises(WorkerDiedError, match="signal 9"):
        worker.call(signal.raise_signal, signal.SIGKILL)
    with pytest.raises(WorkerDiedError, match="exit status 3"):
        worker.call(os._exit, 3)
    assert worker.call(abs, -1) == 1


def test_closing_leaves_neither_process_nor_temporary_file(worker):
    pid, folder = worker.call(os.getpid), Path(worker.call(tempfile.mkdtemp))
    worker.close()
    assert not folder.exists()
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_every_item_gets_its_own_result():
    results = in_parallel(lambda worker, k: worker.call(pow, k, 2), range(9), jobs=2)
    assert sorted(results) == [(k, k * k) for k in range(9)]


def test_an_error_ends_the_calls_that_are_under_way():
    with pytest.raises(ValueError, match="non-negative"):
        list(in_parallel(lambda worker, k: worker.call(time.sleep, k), [3600, -1], jobs=2))
