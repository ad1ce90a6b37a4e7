"""The program of a `pool.Worker`: it reads pickled calls on stdin, and answers on stdout."""

import os
import pickle
import shutil
import signal
import sys
import threading
import traceback
from contextlib import suppress
from queue import SimpleQueue


def _serve(scratch: str) -> None:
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
            pickle.loads(reply := pickle.dumps((error, traceback.format_exc())))
        except Exception:  # noqa: BLE001 - libsumo's errors, for one, cannot be pickled
            reply = pickle.dumps((RuntimeError(repr(error)), traceback.format_exc()))
        return reply


if __name__ == "__main__":
    _serve(sys.argv[1])
