"""Junctions that netconvert builds from a sketch, and that are then read like any SUMO map."""

import atexit
import cmath
import math
import shutil
import tempfile
from collections.abc import Callable
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.lanes import Circle
from cav_coordinator.road.maps.sumo_net import SumoNet
from cav_coordinator.road.paths import PathJunction
from cav_coordinator.simulation.sumo.network import Elements, netconvert, write_xml

INSTALL = 'pip install ".[maps,sumo]" in the checkout'
RUN_OUT = 40.0  # m of road outside the control circle
MAJOR = {"priority": 2, "speed": 13.89, "width": 3.5}
MINOR = {"priority": 1, "speed": 11.11, "width": 3.25}
RING = {"priority": 3, "speed": 8.33, "width": 4.5}
CORNER = 8.0  # m; the kerb's radius
POCKET = 45.0  # m from the centre at which the left-turn lane opens
RING_RADIUS = 16.0  # m


class _Sketch:
    """Nodes, edges and connections. Arms are given by their bearing, in degrees from east."""

    def __init__(self, reach: float) -> None:
        self.reach = reach
        self.nodes: Elements = []
        self.edges: Elements = []
        self.connections: Elements = []

    def node(self, name: str, distance: float = 0.0, bearing: float = 0.0) -> str:
        at = cmath.rect(distance, math.radians(bearing))
        place = {"x": round(at.real, 3), "y": round(at.imag, 3)}
        self.nodes.append(("node", {"id": name, **place, "type": "priority", "radius": CORNER}))
        return name

    def edge(self, start: str, end: str, **more: object) -> None:
        self.edges.append(("edge", {"id": f"{start}-{end}", "from": start, "to": end, **more}))

    def arm(self, inner: str, bearing: int, road: dict[str, float]) -> None:
        outer = self.node(f"end{bearing}", self.reach, bearing)
        self.edge(outer, inner, **road)
        self.edge(inner, outer, **road)


def _t_junction(sketch: _Sketch) -> None:
    middle = sketch.node("middle")
    for bearing, road in ((0, MAJOR), (180, MAJOR), (270, MINOR)):
        sketch.arm(middle, bearing, road)


def _skewed(sketch: _Sketch) -> None:
    middle = sketch.node("middle")
    for bearing, road in ((0, MAJOR), (180, MAJOR), (65, MINOR), (245, MINOR)):
        sketch.arm(middle, bearing, road)


def _pocket(sketch: _Sketch) -> None:
    middle, opening = sketch.node("middle"), sketch.node("opening", POCKET, 180)
    sketch.arm(opening, 180, MAJOR)
    sketch.arm(middle, 0, MAJOR)
    sketch.arm(middle, 90, MINOR)
    sketch.edge(opening, middle, **MAJOR, numLanes=2)
    sketch.edge(middle, opening, **MAJOR)
    for lane, to in enumerate(("middle-end0", "middle-end90")):
        link = {"from": "opening-middle", "to": to, "fromLane": lane, "toLane": 0}
        sketch.connections.append(("connection", link))


def _roundabout(sketch: _Sketch) -> None:
    for bearing in range(0, 360, 90):
        node = sketch.node(f"ring{bearing}", RING_RADIUS, bearing)
        sketch.arm(node, bearing, MINOR)
        arc = (cmath.rect(RING_RADIUS, math.radians(bearing + k)) for k in range(0, 91, 10))
        shape = " ".join(f"{point.real:.3f},{point.imag:.3f}" for point in arc)
        sketch.edge(node, f"ring{(bearing + 90) % 360}", **RING, shape=shape, spreadType="center")


LAYOUTS: dict[str, Callable[[_Sketch], None]] = {
    "t_junction": _t_junction,
    "skewed": _skewed,
    "pocket": _pocket,
    "roundabout": _roundabout,
}


def installed() -> bool:
    """Whether layouts can be built, and SUMO can play them."""
    return all(find_spec(module) for module in ("sumo", "sumolib", "libsumo"))


@lru_cache(maxsize=16)
def build_layout(name: str, control_radius: float) -> tuple[PathJunction, SumoNet | None]:
    """Centred on the origin. Its net lasts as long as the process."""
    from cav_coordinator.road.maps.load import load_junction

    if not (find_spec("sumo") and find_spec("sumolib")):
        raise InputError(f"needs netconvert and sumolib: {INSTALL}")
    sketch = _Sketch(max(control_radius, POCKET) + RUN_OUT)
    LAYOUTS[name](sketch)
    folder = Path(tempfile.mkdtemp(prefix="cav-coordinator-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    file = netconvert(
        folder / f"{name}.net.xml",
        *("--node-files", write_xml(folder / "nod.xml", "nodes", sketch.nodes)),
        *("--edge-files", write_xml(folder / "edg.xml", "edges", sketch.edges)),
        *("--connection-files", write_xml(folder / "con.xml", "connections", sketch.connections)),
        "--no-turnarounds",
    )
    return load_junction(file, Circle(0.0, 0.0, control_radius))
