"""The benchmark's study of the link: how long states and profiles take through the roadside."""

import secrets
import subprocess
from contextlib import ExitStack, closing

import numpy as np

from cav_coordinator.ros.installation import keep_to_this_host, prefix, start_node
from cav_coordinator.ros.link.local_site import local_site
from cav_coordinator.studies.benchmark.results import Cell, Chart, Result, Size, Table, Target

CARS, BOUND = 60, 10.0  # and ms at p99
PERCENTILES = (1, 10, 25, 50, 75, 90, 95, 99)


def link(size: Size) -> Result:
    prefix()
    keep_to_this_host()
    from cav_coordinator.ros.link.load import Load

    vehicles = [f"car {k}" for k in range(size.pick(4, CARS))]
    namespace = f"benchmark_{secrets.token_hex(3)}"
    with local_site(vehicles) as site, ExitStack() as stack:
        node = start_node("roadside_link", namespace, site.roadside, subprocess.DEVNULL)
        stack.enter_context(node)
        stack.callback(node.kill)
        load = stack.enter_context(closing(Load(site, namespace)))
        ways = load.run(size.count(1, 30))
    rows: list[list[Cell]] = []
    targets, curves = [], {}
    for name, way in ways.items():
        delays = np.array(way.delays or [np.nan]) * 1e3
        lost, (median, p99) = way.sent - len(way.delays), np.percentile(delays, (50, 99))
        rows.append([name, way.size, way.sent, lost, median, p99, delays.max()])
        targets += [Target(f"{name}: p99, ms", p99, BOUND), Target(f"{name}: lost", lost, 0)]
        curves[name] = (PERCENTILES, np.percentile(delays, PERCENTILES))
    headings = ("Messages", "Bytes", "Sent", "Lost", "Median, ms", "p99, ms", "Longest, ms")
    return Result(
        [Table(f"One way, with {len(vehicles)} cars on loopback", headings, rows)],
        [Chart("lines", "percentile", "delay, ms", curves, limits={"target": BOUND})],
        targets,
        [
            "Each delay runs between a car's own TLS connection and a topic of the coordinator's "
            "domain, through the roadside_link node. All cars share one process."
        ],
    )
