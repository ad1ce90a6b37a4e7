"""The link's nodes as real processes, with a real coordinator."""

import json
import random
import shutil
import time
from collections import Counter

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from isolation import obstacle, run_isolated
from link_site import LinkSite
from odometry_car import Car
from rclpy.serialization import deserialize_message, serialize_message

from cav_coordinator import Parameters, msg
from cav_coordinator.link.authority import Authority
from cav_coordinator.link.envelope import Content, Standing
from cav_coordinator.link.splitting import split
from cav_coordinator.messages.odometry import cav_state
from cav_coordinator.messages.own_profile import deliver
from cav_coordinator.messages.stamps import seconds
from cav_coordinator.road.four_way import four_way
from cav_coordinator.ros import topics, writing
from cav_coordinator.ros.diagnostics import ERROR
from cav_coordinator.ros.link.health import LinkHealth, news
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.pilot import Pilot
from cav_coordinator.vehicle.profile_check import RefusedError

JUNCTION = four_way(control_radius=30)
SITE = "junction: {four_way: {control_radius: 30}}\nplanner: {lead_time: 0.5, validity: 3}\n"
AHEAD = 3.0  # s


def standing_state(name, route, now):
    car = Car(JUNCTION.route(route), position=5.0, speed=0.0)
    state = cav_state(car.odometry(now), Vehicle(name, route), None)
    return serialize_message(writing.cav_state(state, "map"))


class Honest:
    """A car and its pilot, behind a link."""

    def __init__(self, links):
        self.link, self.plans = links.join("honest"), links.plans["honest"]
        route = JUNCTION.route("west_straight")
        self.car = Car(route, JUNCTION.conflict_area(route).hold - 1, speed=0.0)
        self.pilot = Pilot(JUNCTION, Parameters(), Vehicle("honest", "west_straight"), 0.3)
        self.heard_of, self.last = set(), time.time()

    def step(self):
        pilot, now = self.pilot, time.time()
        self.car.advance(min(now - self.last, 0.3))
        self.last = now
        try:
            pilot.observe(cav_state(self.car.odometry(now), pilot.vehicle, pilot.state), now)
            while self.plans:
                plan = deserialize_message(self.plans.pop(0), msg.Plan)
                self.heard_of |= {*plan.order, *(each.vehicle for each in plan.profiles)}
                deliver(plan, pilot, now)
        except RefusedError:  # as after a long pause of a busy machine
            pass
        command = pilot.step(now)
        self.car.limit = command.speed if command else 0.0
        if state := pilot.report(now):
            self.link.send(Content.STATE, serialize_message(writing.cav_state(state, "map")))


@pytest.fixture
def links(tmp_path):
    with LinkSite(tmp_path) as made:
        yield made


def test_an_honest_car_crosses_while_every_other_is_refused(site, links):
    site.scenario.write_text(SITE)
    site.start()
    site.start("roadside_link", keys=str(links.authority.roadside), listen=links.address)
    perception = site.node.create_publisher(msg.Perception, topics.PERCEPTION, 1)
    honest = Honest(links)
    cars = {name: links.join(name) for name in ("revoked", "liar", "garbler", "flooder", "bulky")}
    cars["early"] = links.join("early", clock=lambda: time.time_ns() + round(AHEAD * 1e9))
    cars["expired"] = links.connect(links.authority.enrol("expired", life=-60))
    cars["stranger"] = links.connect(Authority.create(links.folder / "other").enrol("stranger"))
    links.authority.revoke("revoked")

    def step():
        now = time.time()
        sent = {name: [standing_state(name, "east_left", now)] for name in cars}
        sent["early"] = [standing_state("early", "south_straight", now + AHEAD)]
        sent["liar"] = [standing_state("honest", "east_left", now)]
        sent["garbler"] = [sent["garbler"][0][:60]]
        sent["bulky"] = [sent["bulky"][0] + bytes(5000)]
        sent["flooder"] = [standing_state("flooder", "north_right", now - 60)] * 300
        for name, messages in sent.items():
            for data in messages:
                cars[name].send(Content.STATE, data)
        honest.step()
        links.tick()
        perception.publish(msg.Perception(header=writing.header(now, "map")))

    def said(part, text):
        return any(text in each.message for each in site.statuses(f"roadside_link: {part}"))

    clear = JUNCTION.conflict_area(honest.car.route).clear
    site.until(lambda: honest.car.position > clear, step)
    for part, text in {
        "link": "turned away revoked: revoked",
        "car liar": "wrong_id",
        "car garbler": "malformed",
        "car flooder": "flooder is cut off: it passed its rate",
        "car bulky": "bulky is cut off: it passed its message size",
        "car early": "ahead of the roadside's",
    }.items():
        site.until(lambda: said(part, text), step)  # noqa: B023
    assert honest.heard_of == {"honest"}
    cycles = site.heard["cycles"]
    states = [(state, cycle) for cycle in cycles for state in cycle.cav_states]
    assert {(state.id, state.route) for state, _ in states} == {
        ("honest", "west_straight"),
        ("early", "south_straight"),
    }
    values = {each.key: each.value for each in site.statuses("car early")[-1].values}
    assert float(values["clock_offset_s"]) == pytest.approx(AHEAD, abs=0.3)
    assert float(values["round_trip_ms"]) > 0

    # The car whose clock is off is told, is never committed, and is met as a human.
    site.until(lambda: cars["early"].standing is Standing.CLOCK_OFF, step)
    told = LinkHealth().of_cars([cars["early"]], cars["early"].refused)["car early"]
    assert [level for level, text in told.findings if "ahead" in text] == [ERROR]
    assert links.plans["early"] == []
    profiles = [each for cycle in cycles for each in cycle.plan.profiles]
    assert {each.vehicle for each in profiles if each.commitment} == {"honest"}
    assert "early" in {each.vehicle for cycle in cycles for each in cycle.forecasts}
    assert all(seconds(s.header.stamp) < seconds(cycle.header.stamp) + 0.3 for s, cycle in states)


def test_a_split_plan_is_what_ros_would_have_sent_to_each_car():
    draw = random.Random(3)
    columns = ("position", "time", "lethargy", "speed", "acceleration", "x", "y", "yaw")

    def text():
        return "".join(draw.choices("aé*車", k=draw.randrange(9)))

    def profile(name, samples):
        arrays = {each: [draw.random() for _ in range(samples)] for each in columns}
        start, expires = (writing.stamp(draw.uniform(9, 13)) for _ in range(2))
        ends = {"fallback": 1, "stop_position": draw.random(), "commitment": draw.getrandbits(64)}
        return msg.Profile(
            vehicle=name, route=text(), start=start, expires=expires, **arrays, **ends
        )

    for number in range(60):
        names = [f"{k}{text()}" for k in range(draw.randrange(5))]
        profiles = [profile(name, draw.randrange(1, 6)) for name in names]
        common = {"header": writing.header(9.5, text()), "id": number}
        data = serialize_message(msg.Plan(**common, order=names[1:], profiles=profiles))
        own = split(data, earliest=10 * 10**9)
        assert {name: deserialize_message(each, msg.Plan) for name, each in own.items()} == {
            each.vehicle: msg.Plan(**common, profiles=[each])
            for each in profiles
            if each.start.sec >= 10
        }
        with pytest.raises(RefusedError, match="malformed"):
            split(data[: draw.randrange(len(data) - 3)], 0)
    ragged = profile("a", 2)
    ragged.speed.append(1.0)
    with pytest.raises(RefusedError, match="malformed"):
        split(serialize_message(msg.Plan(profiles=[ragged])), 0)


def test_new_keys_that_a_car_cannot_take_up_are_named(links, monkeypatch):
    keys = links.authority.enrol("a")
    car = links.connect(keys)
    monkeypatch.setattr("cav_coordinator.link.car.START_OVER", 0.0)

    def errors():
        car.tick()
        findings = LinkHealth().of_cars([car], Counter())["car a"].findings
        return "".join(text for level, text in findings if level == ERROR)

    (keys / "key.pem").chmod(0o644)
    assert "chmod 600" in errors()
    (keys / "key.pem").chmod(0o600)
    assert errors() == ""
    shutil.copytree(links.authority.enrol("b"), keys, dirs_exist_ok=True)
    assert "now those of 'b'" in errors()
    assert car.credentials.vehicle == "a"


def test_the_log_tells_each_change_once(links):
    links.listen()
    car, health = links.join("a"), LinkHealth()
    alone = health.of_roadside(links.roadside)
    links.exchange(car, times=1)
    linked = health.of_roadside(links.roadside)
    links.authority.revoke("a")
    links.until(links.roadside.turned_away)
    revoked = health.of_roadside(links.roadside)
    assert news({}, alone) == news(linked, linked) == []
    assert [line.split(": ")[0] for line in news(alone, linked)] == ["car a"]
    assert news(linked, revoked) == ["car a: no longer heard", "link: turned away a: revoked"]
    linked["car a"].findings = [(ERROR, "car a: refused 1: too_fast")]
    assert news(alone, linked) == ["car a: refused 1: too_fast"]


def test_the_roadside_listens_nowhere_unless_told(site, links):
    process = site.start("roadside_link", keys=str(links.authority.roadside))
    assert "the parameter listen must be given" in process.communicate()[0].decode()
    assert process.returncode == 2


def start_car(site, links, **parameters):
    keys = str(links.authority.enrol("a"))
    return site.start("car_link", keys=keys, roadside=links.address, **parameters)


def test_a_car_ignores_the_roadsides_limits(site, links):
    process = start_car(site, links, max_rate=60.0)
    site.until(lambda: site.statuses("car_link: link") or process.poll())
    process.terminate()
    assert "ignoring max_rate, which only the other end" in process.communicate()[0].decode()
    assert process.returncode == 0


def test_an_id_that_is_not_the_keys_is_named_on_the_car(site, links):
    start_car(site, links, junction_namespace=site.namespace)
    states = site.node.create_publisher(msg.CavState, topics.CAV_STATES, 1)
    text = "vehicle_id is 'A', but the keys are those of 'a'"
    site.until(
        lambda: any(text in each.message for each in site.statuses("car_link: link")),
        lambda: states.publish(msg.CavState(id="A")),
    )
    site.until(lambda: site.statuses("car_link: link")[-1].level != ERROR)


def test_a_car_in_the_roadsides_domain_is_told_so(site, links):
    start_car(site, links, junction_namespace=site.namespace)
    assert site.until(lambda: site.statuses("car_link: link"))[-1].level != ERROR
    site.start("roadside_link", keys=str(links.authority.roadside), listen=links.address)
    site.until(lambda: "own ROS_DOMAIN_ID" in site.statuses("car_link: link")[-1].message)


def test_two_cars_on_their_own_hosts_cross_despite_loss_and_restarts(tmp_path):
    rule = "add table inet t; add chain inet t c; add rule inet t c numgen random mod 2 0 drop"
    if why := obstacle("sh", "-c", f"ip link add name va type veth && nft '{rule}'"):
        pytest.skip(f"cannot make network namespaces that lose packets by nftables: {why}")
    result = run_isolated("link_trial.py", tmp_path, 0.2)
    packets = result["packets"]
    assert packets["lost"] / packets["came"] == pytest.approx(0.2, abs=0.08), json.dumps(result)
    assert result["least_distance"] > 1.0
    assert result["strangers"] == []
