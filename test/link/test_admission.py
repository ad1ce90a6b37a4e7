"""Whom a real router on loopback lets in, while an honest car goes on."""

import json
import shutil
import time
from dataclasses import replace

import pytest
from link_site import LinkSite, zenoh

from cav_coordinator.errors import InputError
from cav_coordinator.link import authority, roadside, sessions
from cav_coordinator.link.authority import Authority
from cav_coordinator.link.credentials import read_car, read_credentials, roadside_name
from cav_coordinator.link.envelope import Content, Standing
from cav_coordinator.link.roster import ROSTER
from cav_coordinator.link.timing import Timing

pytestmark = pytest.mark.slow


@pytest.fixture
def site(tmp_path, monkeypatch):
    """With a car `honest`. It is quick to answer, as nothing here depends on the pace."""
    for name in ("roadside.ROSTER_PERIOD", "channel.HEARTBEAT", "car.HEARTBEAT"):
        monkeypatch.setattr(f"cav_coordinator.link.{name}", 0.02)
    with LinkSite(tmp_path) as made:
        keys = made.authority.enrol("honest")
        made.listen(cut_off_time=600)
        made.honest = made.connect(keys)
        yield made


def connections(site):
    return {link.auth_identifier: link.dst for link in site.roadside._session.info.links()}


def is_shut_out(site, car):
    """Whether nothing crosses for it, while much does for the honest one."""

    def attempt():
        car.send(Content.STATE, b"shut out")
        site.roadside.send_plans({car.vehicle: b"shut out"})

    site.exchange(site.honest, attempt, times=8)
    return b"shut out" not in site.states[car.vehicle] + site.plans[car.vehicle]


def test_any_id_stays_text(site):
    own = roadside_name(site.roadside.credentials.site)
    names = ["*", "**", "a/b", "a", "A", "$*?#", "é", "e\u0301", "car 1", own, "車" * 128, "../x\n"]
    cars = [site.join(name) for name in names]
    site.until(lambda: all(car.standing is Standing.LINKED for car in cars))
    for name, car in zip(names, cars, strict=True):
        site.exchange(car, times=1)
        assert {*site.states[name], *site.plans[name]} == {name.encode()}


def test_a_stranger_with_an_enrolled_cars_serial_gets_no_connection(site):
    own = read_car(site.authority.enrol("b"))
    other = Authority.create(site.folder / "other")
    other.enrol("first")
    # It trusts this site, so the refusal is the roadside's.
    stranger = replace(read_car(other.enrol("b")), authority=own.authority)
    assert stranger.name == own.name
    session = site.enter_context(sessions.open_client(stranger, site.address))
    site.exchange(site.honest, times=15)
    assert (session.info.links(), list(connections(site))) == ([], ["car 1"])


def test_an_expired_certificate_gets_no_connection(site):
    car = site.connect(site.authority.enrol("late", life=-60))
    assert is_shut_out(site, car)
    assert list(connections(site)) == ["car 1"]


def test_a_certificate_that_expires_in_a_session_ends_it(site):
    for life in (2, 8, 32):  # a busy machine may need the longer ones
        car = site.connect(site.authority.enrol(f"brief {life}", life))
        ends = car.credentials.expires
        site.until(lambda: car.standing is Standing.LINKED or time.time() > ends)  # noqa: B023
        if car.standing is Standing.LINKED:
            break
    assert car.standing is Standing.LINKED
    site.until(lambda: car.vehicle not in site.roadside.channels and len(connections(site)) == 1)
    assert is_shut_out(site, car)


def test_revoked_keys_stay_out_when_their_id_is_enrolled_anew(site):
    old = site.join("b")
    site.exchange(old)
    site.exchange(site.honest)
    undisturbed = connections(site)["car 1"]
    site.authority.revoke("b")
    site.until(lambda: site.roadside.turned_away() == {"b": "revoked"})
    assert is_shut_out(site, old)

    new, overheard = site.join("b"), []
    old._deliver = overheard.append
    site.exchange(new, lambda: old.send(Content.STATE, b"old"))
    assert connections(site)["car 1"] == undisturbed
    site.roadside.close()
    site.listen()
    site.until(lambda: site.roadside.turned_away() == {"b": "revoked"})
    site.exchange(new, lambda: old.send(Content.STATE, b"old"))
    assert (set(site.states["b"]), overheard) == ({b"b"}, [])


def test_a_car_can_use_no_key_but_its_own(site):
    keys, overheard = site.authority.enrol("b"), []
    session, own = site.bare_session(keys), read_car(keys).serial
    for key in ("**", "car/*/down", sessions.downlink(1), sessions.uplink(1)):
        local = zenoh.Locality.REMOTE
        session.declare_subscriber(key, overheard.append, allowed_origin=local)

    def attempt():
        for key in (sessions.uplink(1), sessions.downlink(1), "car/*/up", "car/**"):
            session.put(key, b"junk")
        session.put(sessions.uplink(own), b"junk")

    site.until(lambda: "b" in site.roadside.channels)
    site.until(lambda: site.roadside.channels["b"].refused["malformed"], attempt)
    site.exchange(site.honest, attempt)
    assert "malformed" not in site.roadside.channels["honest"].refused + site.honest.refused
    assert {str(sample.key_expr) for sample in overheard} <= {sessions.downlink(own)}


@pytest.mark.parametrize("may_serve", [False, True])
def test_no_other_certificate_passes_for_the_roadsides(tmp_path, may_serve):
    """Neither a car's, nor a server's by another name, as a public authority would sign."""
    with LinkSite(tmp_path) as site:
        posing = read_car(site.authority.enrol("roadside"))
        if may_serve:
            signer = read_credentials(tmp_path / "site" / "authority")
            posing = authority._issue(signer, "example.invalid", 99, time.time() + 600)
        router = site.enter_context(sessions.open_router(posing, site.address, [2]))
        heard, timing = [], Timing(time.time_ns)
        router.declare_subscriber(sessions.uplink(2), heard.append)
        car = site.join("b")
        site.until(lambda: router.info.links() or not may_serve)
        for _ in range(15):
            car.send(Content.STATE, b"b")
            router.put(sessions.downlink(2), timing.wrap(Content.PLAN, b"go", Standing.LINKED))
            time.sleep(0.03)
        assert (heard, site.plans["b"], car.refused) == ([], [], {})
        assert bool(router.info.links()) == may_serve


@pytest.mark.parametrize(
    ("cause", "size", "burst"),
    [("too_fast", 10, 500), ("too_large", 4097, 1), ("too_large", 10**6, 1)],
)
def test_a_car_past_a_limit_is_cut_off_alone_and_told(site, cause, size, burst):
    car = site.join("b")
    site.exchange(car)
    site.until(
        lambda: car.standing is Standing.CUT_OFF,
        lambda: [car.send(Content.STATE, bytes(size)) for _ in range(burst)],
    )
    assert site.roadside.channels["b"].cut_off_for == cause
    assert max(map(len, site.states["b"])) <= 10
    assert is_shut_out(site, car)


def test_a_car_that_was_cut_off_comes_back(site):
    site.roadside.close()
    site.listen(cut_off_time=0.3)
    site.exchange(site.honest)
    channel = site.roadside.channels["honest"]
    site.until(
        lambda: channel.refused["too_large"], lambda: site.honest.send(Content.STATE, bytes(5000))
    )
    site.exchange(site.honest)


def test_more_enrolments_than_the_access_list_foresaw(site, monkeypatch):
    monkeypatch.setattr(roadside, "SPARE_SERIALS", 0)
    site.roadside.close()
    site.listen()
    site.exchange(site.join("b"))
    site.exchange(site.honest)


def test_a_damaged_or_foreign_roster_leaves_the_last_in_force(site):
    file = site.authority.roadside / ROSTER
    sound = file.read_text()
    file.write_text(sound[:40])
    site.until(lambda: "damaged" in site.roadside.roster_fault)
    shutil.copy(Authority.create(site.folder / "other").roadside / ROSTER, file)
    site.until(lambda: "another site" in site.roadside.roster_fault)
    site.exchange(site.honest)
    file.write_text(json.dumps(json.loads(sound)))
    site.until(lambda: not site.roadside.roster_fault)


def test_a_running_car_takes_up_its_new_keys(site, monkeypatch):
    keys = site.authority.enrol("b")
    car = site.connect(keys)
    site.authority.revoke("b")
    site.until(site.roadside.turned_away)
    shutil.copytree(site.authority.enrol("b"), keys, dirs_exist_ok=True)
    with monkeypatch.context() as patch:
        patch.setattr("cav_coordinator.link.car.START_OVER", 0.0)
        site.until(lambda: car.credentials.serial == 3)
    site.exchange(car)


def test_an_address_in_use_is_named_without_the_key(site):
    with pytest.raises(InputError, match=f"cannot listen on {site.address}.*in use") as raised:
        site.listen()
    assert "base64" not in str(raised.value)


@pytest.mark.parametrize(
    "address", ["", "7447", "tcp/127.0.0.1:1", "127.0.0.1:0", "127.0.0.1:1#enable_mtls=false"]
)
def test_an_address_is_a_host_and_a_port_and_no_more(address):
    with pytest.raises(InputError, match="HOST:PORT"):
        sessions.endpoint(address)


def test_a_mistyped_ip_address_is_not_taken_for_a_name():
    for host in ("127.0.0.999", "127.0.1", "127.0..1"):
        with pytest.raises(InputError, match="HOST:PORT"):
            sessions.endpoint(f"{host}:7447")
    for host in ("127.0.0.1", "[::1]", "localhost", "7.example"):
        assert sessions.endpoint(f"{host}:7447") == f"tls/{host}:7447"
