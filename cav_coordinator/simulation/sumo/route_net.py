"""Writes SUMO's net for a junction that has only its routes.

netconvert cannot do this: it derives right of way from whole roads, and moves lanes and lines.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree as ET

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from cav_coordinator.road.junction import Junction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.rules import keeps_right
from cav_coordinator.simulation.sumo.control import Control, Logic, node_logic
from cav_coordinator.simulation.sumo.lane_graph import Lane, Leg, Link, lane_graph
from cav_coordinator.simulation.sumo.nodes import WAITING_ROOM

TURN_ACCELERATION = 5.5  # m/s² sideways; netconvert's limit on the speed of a turn
SHORTEST_PIECE = 3.0  # m of an edge that has a speed of its own
INSIDE = 0.01  # m; SUMO drops a conflict that has neither end inside its lane


class LaidRoute(NamedTuple):
    """The ids of a route's lanes, and the positions on it at which they begin and the last ends."""

    lanes: tuple[str, ...]
    bounds: tuple[float, ...]


@dataclass(frozen=True)
class RouteNet:
    """A net in the junction's own frame."""

    file: Path
    routes: Mapping[str, LaidRoute]  # by route name
    yields: Mapping[str, set[str]]  # by internal lane, those that it gives way to under priority


def route_net(junction: Junction, control: Control, file: Path) -> RouteNet:
    """With the junction's own rule of the road, unless `control` is a stop or a signal."""
    if control is not Control.SIGNAL and junction.right_of_way is RightOfWay.ALL_WAY_STOP:
        control = Control.ALL_WAY_STOP
    graph = lane_graph(junction, one_line=control in (Control.ALL_WAY_STOP, Control.SIGNAL))
    lanes = dict.fromkeys(leg.lane for legs in graph.values() for leg in legs)
    net = _Net(list(lanes), control, "left" if keeps_right(junction) else "right")
    ET.ElementTree(net.root).write(file, encoding="utf-8")
    routes = {route.name: net.laid(legs) for route, legs in graph.items()}
    return RouteNet(file, routes, net.yields())


class _Net:
    """The XML of a net. An edge is cut into pieces, as SUMO has one speed for each."""

    def __init__(self, lanes: Sequence[Lane], control: Control, across: str) -> None:
        self._pieces = {lane: _pieces(lane) for lane in lanes if not isinstance(lane, Link)}
        pieces = [piece for each in self._pieces.values() for piece in each]
        self._ids = {piece: f"e{k}" for k, piece in enumerate(pieces)}
        self._nodes = nodes = _nodes([lane for lane in lanes if isinstance(lane, Link)])
        self._from: dict[Lane, str] = {}
        self._to: dict[Lane, str] = {}
        for name, links in nodes.items():
            for k, link in enumerate(links):
                self._ids[link] = f":{name}_{k}"
                self._to[self._last(link)] = self._from[self._first(link)] = name
        cuts = [pair for each in self._pieces.values() for pair in pairwise(each)]
        for before, after in cuts:
            self._to[before] = self._from[after] = f"after_{self._ids[before]}"
        self._logics = {name: node_logic(links, control, across) for name, links in nodes.items()}
        self.root = ET.Element("net", version="1.20")
        self._fill(pieces, cuts)

    def _fill(self, pieces: Sequence[Lane], cuts: Sequence[tuple[Lane, Lane]]) -> None:
        """SUMO reads the kinds of element in this order."""
        nodes, logics = self._nodes, self._logics
        self._location(pieces)
        for lane in (*(link for links in nodes.values() for link in links), *pieces):
            self._edge(lane)
        for name, logic in logics.items():
            self._signal(name, logic)
        for name, links in nodes.items():
            self._node(name, links, logics[name])
        for piece in pieces:
            self._ends(piece)
        for name, links in nodes.items():
            for link in links:
                self._connect(name, link, logics[name])
        for before, after in cuts:
            _add(self.root, "connection", **self._between(before, after), dir="s", state="M")

    def laid(self, legs: Sequence[Leg]) -> LaidRoute:
        starts = {
            f"{self._ids[piece]}_0": leg.start + piece.start - leg.lane.start
            for leg in legs
            for piece in self._pieces.get(leg.lane, [leg.lane])
        }
        return LaidRoute(tuple(starts), (*starts.values(), legs[-1].end))

    def yields(self) -> dict[str, set[str]]:
        return {
            f"{self._ids[link]}_0": {f"{self._ids[foe]}_0" for foe in foes}
            for logic in self._logics.values()
            if logic.kind == "priority"
            for link, foes in logic.responses.items()
        }

    def _last(self, link: Link) -> Lane:
        return self._pieces[link.source][-1]

    def _first(self, link: Link) -> Lane:
        return self._pieces[link.target][0]

    def _between(self, before: Lane, after: Lane) -> dict[str, object]:
        return {"from": self._ids[before], "to": self._ids[after], "fromLane": 0, "toLane": 0}

    def _location(self, lanes: Iterable[Lane]) -> None:
        points = np.concatenate([lane.points() for lane in lanes])
        box = ",".join(f"{each:.2f}" for each in (*points.min(axis=0), *points.max(axis=0)))
        bounds = {"convBoundary": box, "origBoundary": box}
        _add(self.root, "location", netOffset="0,0", **bounds, projParameter="!")

    def _edge(self, lane: Lane) -> None:
        name, route, along = self._ids[lane], lane.route, lane.along()
        ends = {
            "from": self._from.get(lane, f"before_{name}"),
            "to": self._to.get(lane, f"after_{name}"),
        }
        kind = {"function": "internal"} if isinstance(lane, Link) else ends
        speeds = np.interp(along, route.position, route.top_speed(TURN_ACCELERATION))
        _add(
            _add(self.root, "edge", id=name, **kind),
            "lane",
            id=f"{name}_0",
            index=0,
            speed=f"{1 / np.mean(1 / speeds[1:-1] if speeds.size > 2 else 1 / speeds):.4f}",
            length=f"{lane.length:.4f}",
            width=f"{np.interp(along, route.position, route.lane_width).mean():.2f}",
            shape=" ".join(f"{x:.4f},{y:.4f}" for x, y in lane.points()),
        )

    def _signal(self, name: str, logic: Logic) -> None:
        if logic.phases:
            program = _add(self.root, "tlLogic", id=name, type="actuated", programID=0, offset=0)
            for phase in logic.phases:
                _add(program, "phase", **phase)

    def _node(self, name: str, links: Sequence[Link], logic: Logic) -> None:
        sources = dict.fromkeys(self._last(link) for link in links)
        node = self._junction(name, logic.kind, links[0].points()[0], sources, links)
        for k, link in enumerate(links):
            response, foes = (
                "".join("01"[other in among] for other in reversed(links))
                for among in (logic.responses[link], link.foes)
            )
            _add(node, "request", index=k, response=response, foes=foes, cont=0)

    def _ends(self, piece: Lane) -> None:
        """The nodes at its ends that no link crosses."""
        name, points = self._ids[piece], piece.points()
        if piece not in self._from:
            self._junction(f"before_{name}", "dead_end", points[0], ())
        if piece not in self._to:
            self._junction(f"after_{name}", "dead_end", points[-1], [piece])
        elif self._to[piece] == f"after_{name}":
            node = self._junction(f"after_{name}", "priority", points[-1], [piece])
            _add(node, "request", index=0, response=0, foes=0, cont=0)

    def _junction(
        self,
        name: str,
        kind: str,
        at: Iterable[float],
        into: Iterable[Lane],
        links: Iterable[Lane] = (),
    ) -> ET.Element:
        x, y = at
        incoming, inside = (" ".join(f"{self._ids[k]}_0" for k in each) for each in (into, links))
        return _add(
            self.root, "junction", id=name, type=kind, x=x, y=y, incLanes=incoming, intLanes=inside
        )

    def _connect(self, node: str, link: Link, logic: Logic) -> None:
        more: dict[str, object] = {"via": f"{self._ids[link]}_0", "state": logic.states[link]}
        if link in logic.signalled:
            more |= {"tl": node, "linkIndex": logic.signalled.index(link)}
        # Whoever is on a ring, with no room to wait, must not stop there to keep a merge clear.
        if logic.states[link] == "M" and link.source.length < WAITING_ROOM:
            more["keepClear"] = 0
        ends = self._between(self._last(link), self._first(link))
        entry = _add(self.root, "connection", **ends, **more, dir="s")
        for foe, span in link.foes.items():
            start, end = np.clip(span, INSIDE, link.length - INSIDE)
            way = self._between(self._last(foe), self._first(foe))
            _add(entry, "conflict", **way, startPos=f"{start:.4f}", endPos=f"{end:.4f}")
        _add(self.root, "connection", **self._between(link, self._first(link)), dir="s", state="M")


def _nodes(links: Sequence[Link]) -> dict[str, list[Link]]:
    """Links that have an end or a conflict in common, in the order of the edges they come from."""
    groups = DisjointSet(links)
    by_source: dict[Lane, Link] = {}
    by_target: dict[Lane, Link] = {}
    for link in links:
        sharing = by_source.setdefault(link.source, link), by_target.setdefault(link.target, link)
        for other in (*sharing, *link.foes):
            groups.merge(link, other)
    nodes: dict[Link, list[Link]] = {}
    for link in sorted(links, key=lambda link: links.index(by_source[link.source])):
        nodes.setdefault(groups[link], []).append(link)
    return {f"n{k}": node for k, node in enumerate(nodes.values())}


def _pieces(edge: Lane) -> list[Lane]:
    """Cut where the speed limit changes, and around a bend that has to be taken more slowly."""
    route, cuts = edge.route, [edge.start]
    in_bend = route.top_speed(TURN_ACCELERATION) < route.speed_limit
    for cut in route.position[1:][(np.diff(route.speed_limit) != 0) | np.diff(in_bend)].tolist():
        if cuts[-1] + SHORTEST_PIECE <= cut <= edge.end - SHORTEST_PIECE:
            cuts.append(cut)
    return [Lane(route, start, end) for start, end in pairwise([*cuts, edge.end])]


def _add(parent: ET.Element, tag: str, /, **attributes: object) -> ET.Element:
    return ET.SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})
