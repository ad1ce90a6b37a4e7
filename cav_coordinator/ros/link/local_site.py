"""Keys, an address and domains for one run of the link on this host. It needs no ROS."""

import os
import socket
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from cav_coordinator import link
from cav_coordinator.errors import InputError
from cav_coordinator.link.limits import MAX_AGE

MAX_CARS = 500  # each takes a connection, and a process may have only 1,024 files open
_DOMAINS = 101  # those that are safe on any system


@dataclass(frozen=True)
class LocalSite:
    """The parameters and DDS domains of the link's two nodes."""

    roadside: dict[str, object]
    cars: dict[str, object]
    car_keys: dict[str, Path]  # by id
    roadside_domain: int
    car_domain: int


@contextmanager
def local_site(vehicles: Iterable[str], max_age: float = MAX_AGE) -> Iterator[LocalSite]:
    """A site with these cars enrolled. Its keys are deleted at the end."""
    link.require()
    from cav_coordinator.link.authority import Authority

    vehicles, domain = list(vehicles), os.environ.get("ROS_DOMAIN_ID") or "0"
    if len(vehicles) > MAX_CARS:
        raise InputError(f"a demo's link takes {MAX_CARS} CAVs at most, not {len(vehicles)}")
    if not domain.isdecimal():
        raise InputError(f"ROS_DOMAIN_ID must be a whole number, not {domain!r}")
    with TemporaryDirectory(prefix="cav_coordinator_keys_") as folder:
        authority, address = Authority.create(Path(folder)), free_address()
        # The cars' node needs some keys, even if no car comes.
        keys = {vehicle: authority.enrol(vehicle) for vehicle in vehicles or ["spare"]}
        yield LocalSite(
            {"keys": str(authority.roadside), "listen": address},
            {"keys": str(authority.cars), "roadside": address, "max_age": max_age},
            keys,
            int(domain),
            (int(domain) + 1) % _DOMAINS,
        )


def free_address() -> str:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"
