"""Plays runs on a Dask cluster. Its workers need this package, and none of the client's files."""

import json
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

from cav_coordinator.errors import InputError
from cav_coordinator.studies.campaign.plan import Campaign, Key, map_of
from cav_coordinator.studies.campaign.runs import Replies, Reply

INSTALL = 'run pip install ".[dask]" in the checkout'
CONNECT_TIMEOUT = 10  # s
SUBMITTED = 2000  # runs at a time, which bounds the scheduler's memory


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at this address."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(f"--dask needs Dask's distributed: {INSTALL}") from None

    class ClosedByHand(Client):  # type: ignore[misc]
        def __del__(self) -> None:
            """Do nothing: Dask's destructor hangs for 20 s if the client failed to start."""

    try:
        port = get_address_host_port(address)[1]
    except (ValueError, TypeError):
        port = 0
    if not 0 < port < 2**16:
        raise InputError(f"--dask {address[:200]}: must look like tcp://HOST:PORT")
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs what it raises
    try:
        client = ClosedByHand(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except Exception as error:  # noqa: BLE001 - each transport has its own
        # Dask reads another server's greeting as the length of a message.
        cause = "something else answers there" if isinstance(error, MemoryError) else error
        raise InputError(f"--dask {address[:200]}: cannot reach a scheduler: {cause}") from None
    with closing(client):
        yield client


def play_on(client: Any, campaign: Campaign, keys: Sequence[Key], code: str) -> Replies:
    """The replies as they come. Dask gives the runs of a worker that dies to another."""
    from distributed import KilledWorker, as_completed

    waiting, task = iter(keys), _task()
    running = as_completed(loop=client.loop)
    submitted: dict[Any, Key] = {}

    def submit(count: int) -> None:
        for key in islice(waiting, count):
            document = campaign.document(key)
            content = maps.get(map_of(document) or "")
            future = client.submit(task, json.dumps(document), content, code, pure=False)
            submitted[future] = key
            running.add(future)

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Once for all runs. Not `scatter`, whose data is lost with the workers that hold it.
            maps = {name: client.submit(bytes, data) for name, data in campaign.maps.items()}
        submit(SUBMITTED)
        for future in running:
            try:
                reply = future.result()
            except CancelledError:
                raise
            except KilledWorker:
                reply = {"error": "every Dask worker that tried it died"}
            except Exception as error:  # noqa: BLE001 - such as another Python's pickle
                reply = {"unfit": f"or the scheduler has failed: {error!r:.200}"}
            yield submitted.pop(future), reply
            submit(1)
    except (CancelledError, OSError, RuntimeError) as error:
        raise InputError(f"--dask: the cluster was lost: {type(error).__name__}") from None


def _task() -> Callable[[str, bytes | None, str], Reply]:
    """The function that Dask runs. Being local it is pickled by value, so needs no import."""

    def campaign_run(document: str, map_content: bytes | None, code: str) -> "Reply":
        try:
            from cav_coordinator.studies.campaign.runs import play
            from cav_coordinator.studies.pool import Worker
            from cav_coordinator.threads import ONE_THREAD
        except ImportError as error:
            return {"unfit": f"lacks cav_coordinator or a library of it ({error})"}
        with closing(Worker(ONE_THREAD)) as worker:
            return play(worker, json.loads(document), map_content, code)

    return campaign_run
