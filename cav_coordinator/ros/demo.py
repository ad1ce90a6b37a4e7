"""Runs the nodes as child processes until the scenario ends. Importing this needs no ROS."""

import os
import re
import secrets
import selectors
import signal
import subprocess
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from pathlib import Path

from cav_coordinator.link.limits import MAX_AGE
from cav_coordinator.ros.installation import start_node
from cav_coordinator.ros.link.local_site import LocalSite, local_site
from cav_coordinator.simulation.arrivals import arrivals
from cav_coordinator.simulation.scenario import Scenario

GRACE = 5.0  # s for a node to stop before it is killed

# What fake_vehicles logs
_PROGRESS = re.compile(r"INFO: ([\d.]+) s of at most ")
_WRITTEN = "INFO: wrote the run to "


@dataclass
class Ending:
    """How a demo went."""

    started: bool = False
    written: bool = False  # the run folder holds this run
    interrupted: bool = False
    bad_input: bool = False


def linked_site(scenario: Scenario) -> AbstractContextManager[LocalSite]:
    """Keys for each of its CAVs. The delay of its simulated radio does not make a state stale."""
    cavs = [each.id for each in arrivals(scenario) if each.kind == "cav"]
    return local_site(cavs, max_age=min(MAX_AGE + scenario.link.delay + scenario.link.jitter, 60))


def run_demo(
    scenario: str,
    out: Path,
    progress: Callable[[float], None],
    warn: Callable[[str], None],
    record: bool = False,
    site: LocalSite | None = None,
) -> Ending:
    """Play `scenario` into `out`, in a namespace that no other demo has; through `site`, if any."""
    namespace, ending = f"demo_{secrets.token_hex(3)}", Ending()
    names: dict[subprocess.Popen[bytes], str] = {}
    with ExitStack() as stack:

        def start(name: str, domain: int | None, **given: object) -> "subprocess.Popen[bytes]":
            node = start_node(name, namespace, given, subprocess.PIPE, domain=domain)
            names[node] = name
            stack.enter_context(node)
            stack.callback(_stop, node)
            return node

        start("coordinator", None, scenario=scenario)
        played: dict[str, object] = {"scenario": scenario, "out": str(out), "record": record}
        if site:
            start("roadside_link", None, **site.roadside)
            start("car_link", site.car_domain, junction_namespace=namespace, **site.cars)
            played["roadside_domain"] = site.roadside_domain
        vehicles = start("fake_vehicles", site.car_domain if site else None, **played)

        def interrupt(*_: object) -> None:
            ending.interrupted = True
            vehicles.terminate()

        for number in (signal.SIGINT, signal.SIGTERM):
            stack.callback(signal.signal, number, signal.signal(number, interrupt))

        for node, line in _lines(*names):
            if line is not None:
                _hear(line, names[node], ending, progress, warn)
                continue
            ending.bad_input |= node.wait() == 2
            if node is vehicles:
                break
            if ending.started:
                warn(f"the {names[node]} has ended; the vehicles drive on without it")
            else:
                vehicles.terminate()
        for node in reversed(names):  # while a second Ctrl-C is still harmless
            _stop(node)
    return ending


def _hear(
    line: str,
    name: str,
    ending: Ending,
    progress: Callable[[float], None],
    warn: Callable[[str], None],
) -> None:
    if match := _PROGRESS.match(line):
        ending.started = True
        progress(float(match[1]))
    elif line.startswith(_WRITTEN):
        ending.written = True
    elif line.strip() and not line.startswith("INFO: "):
        warn(f"{name}: {line}")


def _lines(
    *nodes: "subprocess.Popen[bytes]",
) -> Iterator[tuple["subprocess.Popen[bytes]", str | None]]:
    """Each line that a node prints, and None when it has ended."""
    unfinished = dict.fromkeys(nodes, b"")
    with selectors.DefaultSelector() as selector:
        for node in nodes:
            assert node.stdout is not None
            selector.register(node.stdout, selectors.EVENT_READ, node)
        while selector.get_map():
            for key, _ in selector.select():
                node, data = key.data, os.read(key.fd, 65536)
                *lines, unfinished[node] = (unfinished[node] + (data or b"\n")).split(b"\n")
                yield from ((node, line.decode(errors="replace")) for line in lines)
                if not data:
                    selector.unregister(key.fd)
                    yield node, None


def _stop(node: "subprocess.Popen[bytes]") -> None:
    node.terminate()
    try:
        node.wait(GRACE)
    except subprocess.TimeoutExpired:
        node.kill()
