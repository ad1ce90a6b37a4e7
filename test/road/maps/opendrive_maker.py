"""Small OpenDRIVE files, written by hand."""

import cmath
import math

WIDTH = 3.5
ARMS = {"west": -1 + 0j, "east": 1 + 0j, "south": -1j}
MOUTH = 10.0  # m from the middle of the T to its arms


def tag(name, body="", /, **attributes):
    pairs = " ".join(f'{key.rstrip("_")}="{value}"' for key, value in attributes.items())
    return f"<{name} {pairs}>{''.join(body)}</{name}>"


def lane(name, before=None, after=None, kind="driving", widths=((0, WIDTH, 0),)):
    """Each width is its sOffset, a and b."""
    links = [tag(k, id=v) for k, v in (("predecessor", before), ("successor", after)) if v]
    body = [tag("link", links), *(tag("width", sOffset=s, a=a, b=b) for s, a, b in widths)]
    return name, tag("lane", body, id=name, type=kind)


def section(*lanes, s=0):
    left, right = ([text for name, text in lanes if name * sign > 0] for sign in (1, -1))
    return tag("laneSection", [tag("left", left), tag("right", right)], s=s)


def to(towards, name, contact="", **more):
    """A link to a road; with neither a contact nor `more`, to a junction."""
    more |= {"contactPoint": contact} if contact else {}
    return tag(towards, elementType="road" if more else "junction", elementId=name, **more)


def road(name, start, heading, length, sections, links=(), shape="<line/>", **more):
    body = more.pop("body", "")
    place = {"x": start.real, "y": start.imag, "hdg": cmath.phase(heading)}
    plan = tag("planView", tag("geometry", shape, s=0, length=length, **place))
    parts = [tag("link", links), plan, tag("lanes", sections), body]
    return tag("road", parts, id=name, length=length, **{"junction": -1, **more})


def write(file, *parts, header=""):
    file.write_text(tag("OpenDRIVE", [tag("header", header), *parts]))
    return file


def t_junction(bodies=None, sections=None, rules="", **more):
    """The arms run outward. Each connecting road has a lane for both directions."""
    parts = []
    for name, out in ARMS.items():
        lanes = (sections or {}).get(name, section(lane(1), lane(-1)))
        links, body = [to("predecessor", "j")], (bodies or {}).get(name, "")
        parts.append(road(name, MOUTH * out, out, 100, lanes, links, body=body, **more))
    for a, b in (("west", "east"), ("west", "south"), ("south", "east")):
        angle = cmath.phase(ARMS[b] / -ARMS[a])
        bend = tag("arc", curvature=math.copysign(1 / MOUTH, angle)) if angle else "<line/>"
        links = [to("predecessor", a, "start"), to("successor", b, "start")]
        lanes, length = section(lane(-1, 1, -1), lane(1, -1, 1)), MOUTH * (abs(angle) or 2)
        place = MOUTH * ARMS[a], -ARMS[a], length
        parts.append(road(f"{a}-{b}", *place, lanes, links, bend, junction="j", **more))
    return [*parts, tag("junction", rules, id="j")]
