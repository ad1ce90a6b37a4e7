"""The benchmark's study of the link: what it adds to the delay of states and of profiles."""

import secrets
import subprocess
from contextlib import ExitStack

import numpy as np

from cav_coordinator.ros.installation import keep_to_this_host, prefix, start_node
from cav_coordinator.ros.link.local_site import local_site
from cav_coordinator.studies.benchmark.results import Cell, Chart, Result, Size, Table, Target

CARS, BOUND = 60, 10.0  # and ms at p99
PERCENTILES = (1, 10, 25, 50, 75, 90, 95, 99)
HEADINGS = ("Messages", "Sent", "Lost", "Median, ms", "p99, ms", "Longest, ms", "Added at p99, ms")
METHOD = (
    "Every car has its own TLS connection to the roadside_link node. One is behind a car_link "
    "node and a domain of its own, and its profile is sent last; the others share a process. "
    "A profile's added delay is its delay less the median of the whole plan's in one domain. "
    "All of a state's delay counts as added."
)


def link(size: Size) -> Result:
    prefix()
    keep_to_this_host()
    from cav_coordinator.ros.link.load import Load

    vehicles = [f"car {k}" for k in range(size.pick(4, CARS))]
    namespace = f"benchmark_{secrets.token_hex(3)}"
    with local_site(vehicles) as site, ExitStack() as stack:
        load = Load(site, namespace, vehicles, stack)
        direct = load.in_one_domain(size.count(3, 60))
        last = {"keys": str(site.car_keys[vehicles[-1]]), "junction_namespace": namespace}
        for name, parameters, domain in (
            ("roadside_link", site.roadside, site.roadside_domain),
            ("car_link", site.cars | last, site.car_domain),
        ):
            node = start_node(name, namespace, parameters, subprocess.DEVNULL, domain=domain)
            stack.enter_context(node)
            stack.callback(node.kill)
        load.connect()
        states, profiles = load.run(size.count(1, 60))

    rows: list[list[Cell]] = []
    targets, curves = [], {}
    for name, way, without in (
        ("States", states, 0.0),
        ("Profiles", profiles, float(np.median(direct.delays)) * 1e3),
        ("Plans in one domain", direct, None),
    ):
        delays = np.array(way.delays or [np.nan]) * 1e3
        lost, (median, p99) = way.sent - len(way.delays), np.percentile(delays, (50, 99))
        added = None if without is None else p99 - without
        rows.append([name, way.sent, lost, median, p99, delays.max(), added])
        curves[name] = (PERCENTILES, np.percentile(delays, PERCENTILES))
        if added is not None:
            targets.append(Target(f"{name}: added at p99, ms", added, BOUND))
    targets.append(Target("Lost", sum(w.sent - len(w.delays) for w in (states, profiles)), 0))
    table = Table(f"Delay of one way, with {len(vehicles)} cars on loopback", HEADINGS, rows)
    return Result([table], [Chart("lines", "percentile", "delay, ms", curves)], targets, [METHOD])
