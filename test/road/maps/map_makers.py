"""Small maps: SUMO nets built by netconvert, and Lanelet2 files written from centre lines."""

import cmath
import math
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from cav_coordinator.simulation.scenario_file import scenario_from_mapping

HALF = 1.75  # m, of a lanelet's width


def load(file, center=(0, 0), radius=80, **scenario):
    junction = {"map": str(file), "center": list(center), "control_radius": radius}
    return scenario_from_mapping({"junction": junction, **scenario}, site=True)


def site(file, **keys):
    return scenario_from_mapping({"junction": {"map": str(file), **keys}}, site=True)


def gives_way(junction, name):
    route = junction.route(name)
    rivals = (other for other in junction.routes.values() if junction.in_conflict(route, other))
    return {other.name for other in rivals if junction.must_yield(route, other)}


def netconvert(folder, nodes, edges, *options, connections=(), name="site.net.xml"):
    """`nodes` maps an id to x + iy. An edge is (from, to, attributes), with the id `from-to`."""
    home = Path(pytest.importorskip("sumo", reason="eclipse-sumo is not installed").SUMO_HOME)
    parts = {
        "node": [{"id": n, "x": f"{p.real:.2f}", "y": f"{p.imag:.2f}"} for n, p in nodes.items()],
        "edge": [
            {"id": f"{a}-{b}", "from": a, "to": b, "speed": 14, **more} for a, b, more in edges
        ],
        "connection": connections,
    }
    command = [home / "bin" / "netconvert", "--offset.disable-normalization", *options]
    for kind, elements in parts.items():
        rows = (" ".join(f'{key}="{value}"' for key, value in each.items()) for each in elements)
        body = "".join(f"<{kind} {row}/>" for row in rows)
        (folder / f"{kind}.xml").write_text(f"<{kind}s>{body}</{kind}s>")
        command += [f"--{kind}-files", f"{kind}.xml"]
    command += ["--opendrive-output" if name.endswith(".xodr") else "-o", name]
    environment = os.environ | {"SUMO_HOME": str(home)}
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return folder / name


def both_ways(a, b, **attributes):
    return [(a, b, attributes), (b, a, attributes)]


def star(folder, bearings, *options, lanes=1, length=120, name="site.net.xml"):
    """Arms at these degrees from east. The first two are the major road."""
    nodes = {"c": 0j} | {f"n{b}": cmath.rect(length, math.radians(b)) for b in bearings}
    edges = [
        edge
        for k, b in enumerate(bearings)
        for edge in both_ways("c", f"n{b}", priority=2 if k < 2 else 1, numLanes=lanes)
    ]
    return netconvert(folder, nodes, edges, *options, name=name)


def roundabout(folder, radius=16, lanes=1):
    nodes, edges = {}, []
    for k in range(4):
        nodes |= {f"r{k}": radius * 1j**k, f"n{k}": 120 * 1j**k}
        arc = radius * 1j ** (k + np.linspace(0, 1, 9))
        shape = " ".join(f"{p.real:.2f},{p.imag:.2f}" for p in arc)
        ring = {"shape": shape, "spreadType": "center", "priority": 3, "numLanes": lanes}
        edges += [(f"r{k}", f"r{(k + 1) % 4}", ring), *both_ways(f"r{k}", f"n{k}", numLanes=lanes)]
    return netconvert(folder, nodes, edges)


def pocket(folder):
    """A T whose east arm gains a lane for the left turn, 50 m before the junction."""
    nodes = {"c": 0j, "w": -150 + 0j, "p": 50 + 0j, "e": 150 + 0j, "s": -150j}
    edges = [*both_ways("w", "c", priority=2), *both_ways("p", "e", priority=2)]
    edges += [("p", "c", {"priority": 2, "numLanes": 2}), ("c", "p", {"priority": 2})]
    return netconvert(folder, nodes, [*edges, *both_ways("s", "c")], "--no-turnarounds")


def slip_road(folder):
    """A ramp that runs beside the road for 100 m, and then ends."""
    nodes = {"w": -300 + 0j, "a": -50 + 0j, "b": 50 + 0j, "e": 300 + 0j, "r": -300 - 50j}
    fast = {"speed": 25, "priority": 2}
    edges = [("w", "a", fast), ("a", "b", fast | {"numLanes": 2}), ("b", "e", fast)]
    links = [("w-a", 0, "a-b", 1), ("r-a", 0, "a-b", 0), ("a-b", 1, "b-e", 0)]
    keys = "from", "fromLane", "to", "toLane"
    connections = [dict(zip(keys, link, strict=True)) for link in links]
    return netconvert(folder, nodes, [*edges, ("r", "a", {"speed": 25})], connections=connections)


class Lanelets:
    """A Lanelet2 map. Borders that coincide share their nodes and ways."""

    def __init__(self):
        self.nodes, self.ways, self.ids, self.relations = {}, {}, {}, []

    def add(self, name, start, end, heading, end_heading=None, half=HALF, **tags):
        """A lanelet from `start` to `end`, which are x + iy, as the headings are."""
        end_heading = end_heading or heading
        t = np.linspace(0, 1, 2 if end_heading == heading else 13)
        pull = 0.39 * abs(end - start)
        a, b = start + pull * heading, end - pull * end_heading
        middle = (1 - t) ** 2 * ((1 - t) * start + 3 * t * a) + t**2 * (3 * (1 - t) * b + t * end)
        tangent = (1 - t) ** 2 * (a - start) + 2 * t * (1 - t) * (b - a) + t**2 * (end - b)
        left = 1j * half * tangent / abs(tangent)
        members = [("way", self.way(middle + left), "left")]
        members += [("way", self.way(middle - left), "right")]
        tags = {"type": "lanelet", "subtype": "road", "speed_limit": 36} | tags
        self.ids[name] = self.relate(members, **tags)

    def relate(self, members, **tags):
        self.relations.append((members, tags))
        return 9000 + len(self.relations)

    def regulate(self, name, members=(), **tags):
        element = self.relate(list(members), type="regulatory_element", **tags)
        own, _ = self.relations[self.ids[name] - 9001]
        own.append(("relation", element, "regulatory_element"))

    def write(self, file, degrees=None):
        """`degrees` turns x and y into longitude and latitude; without it the tags are local."""
        rows = []
        for (x, y), k in self.nodes.items():
            lon, lat = degrees(x, y) if degrees else ("", "")
            local = _tags({} if degrees else {"local_x": x, "local_y": y})
            rows.append(f'<node id="{k}" lat="{lat}" lon="{lon}">{local}</node>')
        for nodes, k in self.ways.items():
            references = "".join(f'<nd ref="{node}"/>' for node in nodes)
            rows.append(f'<way id="{k}">{references}</way>')
        for k, (members, tags) in enumerate(self.relations, 9001):
            body = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*m) for m in members)
            rows.append(f'<relation id="{k}">{body}{_tags(tags)}</relation>')
        file.write_text(
            "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', "<osm>", *rows, "</osm>"])
        )
        return file

    def way(self, points):
        places = ((round(float(p.real), 3), round(float(p.imag), 3)) for p in points)
        nodes = tuple(self.nodes.setdefault(place, len(self.nodes) + 1) for place in places)
        return self.ways.get(nodes[::-1]) or self.ways.setdefault(nodes, 5001 + len(self.ways))


def _tags(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def lanelet_t(keep_left=False, length=100):
    """A west-east road and a stem to the south. Lanelets are `west`, `to_west`, `west_east`..."""
    pytest.importorskip("lanelet2", reason="lanelet2 is not installed")
    made, side = Lanelets(), HALF * (-1j if keep_left else 1j)
    arms = {"west": -1 + 0j, "east": 1 + 0j, "south": -1j}
    for name, out in arms.items():
        made.add(name, out * (length + side), out * (10 + side), -out)
        made.add(f"to_{name}", out * (10 - side), out * (length - side), out)
        for other, away in arms.items():
            if other != name:
                made.add(f"{name}_{other}", out * (10 + side), away * (10 - side), -out, away)
    return made
