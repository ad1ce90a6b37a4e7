"""The roadside's end of the link: a router, and a channel for each car that the roster admits."""

import math
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import zenoh

from cav_coordinator.errors import InputError
from cav_coordinator.link import sessions
from cav_coordinator.link.channel import Arrival, Channel
from cav_coordinator.link.credentials import car_name, read_roadside
from cav_coordinator.link.envelope import Standing
from cav_coordinator.link.limits import CarLimits
from cav_coordinator.link.roster import ROSTER, Enrolment, read_roster
from cav_coordinator.link.timing import Clock

ROSTER_PERIOD = 0.5  # s between looks at the roster
SPARE_SERIALS = 256


class RoadsideLink:
    """Call it from one thread, and `tick` every `TICK`. `deliver` runs on Zenoh's threads.

    Zenoh's access list is fixed while a router runs. So the list binds each serial to its own two
    keys, those of the next `SPARE_SERIALS` enrolments included, and a car is admitted by
    subscribing to its key and writing to it. To admit or shut out one car disturbs no other.
    """

    def __init__(
        self,
        keys: Path,
        address: str,
        deliver: Callable[[Arrival], None],
        limits: CarLimits,
        clock: Clock = time.time_ns,
    ) -> None:
        self.credentials = read_roadside(keys)
        self.roster_fault = self.router_fault = ""
        self._keys, self._address = keys, address
        self._new_channel = partial(Channel, limits=limits, clock=clock, deliver=deliver)
        self._roster_version = self._version()
        self._roster = read_roster(keys, self.credentials.site)
        self._roster_due = -math.inf
        self.channels: dict[str, Channel] = {}  # by id
        self._serials: dict[str, int] = {}  # likewise
        self._subscribers: dict[int, zenoh.Subscriber[None]] = {}
        self._publishers: dict[int, zenoh.Publisher] = {}
        self._listed: set[int] = set()  # in the access list
        self._session: zenoh.Session | None = None
        self.tick()
        if self.router_fault:
            raise InputError(self.router_fault)

    def send_plans(self, plans: Mapping[str, bytes]) -> None:
        """Each car's, by its id. All are wrapped first, so that Zenoh is woken only once."""
        channels = self.channels
        wrapped = {
            name: channels[name].plan(own) for name, own in plans.items() if name in channels
        }
        for vehicle, envelope in wrapped.items():
            self._send(vehicle, envelope)

    def tick(self) -> None:
        if time.monotonic() >= self._roster_due:
            self._roster_due = time.monotonic() + ROSTER_PERIOD
            self._follow_roster()
        for vehicle, channel in self.channels.items():
            self._listen(self._serials[vehicle], channel)
            self._send(vehicle, channel.heartbeat())

    def turned_away(self) -> dict[str, str]:
        """Who is connected with a certificate of this site that is not admitted, and why not."""
        links = self._session.info.links() if self._session else []
        admitted = {car_name(serial) for serial in self._serials.values()}
        known = {car_name(each.serial): each for each in self._roster}
        found = {}
        for name in {link.auth_identifier or "" for link in links} - admitted:
            if each := known.get(name):
                found[each.vehicle] = each.fault(time.time()) or "replaced"
            else:
                found[f"the certificate {name!r}"] = "not in the roster; is that an old copy?"
        return found

    def close(self) -> None:
        session, self._session = self._session, None
        if session:
            sessions.close(session)
        self._subscribers.clear()
        self._publishers.clear()

    def _follow_roster(self) -> None:
        """A roster that cannot be read leaves the last one in force."""
        if (version := self._version()) != self._roster_version or self.roster_fault:
            try:
                self._roster = read_roster(self._keys, self.credentials.site)
                self._roster_version, self.roster_fault = version, ""
            except InputError as error:
                self.roster_fault = str(error)
        now = time.time()
        self._admit({each.vehicle: each for each in self._roster if not each.fault(now)})
        if not (self._session and self._listed.issuperset(self._serials.values())):
            self._open()

    def _admit(self, valid: dict[str, Enrolment]) -> None:
        for vehicle, serial in list(self._serials.items()):
            if vehicle not in valid or valid[vehicle].serial != serial:
                self._deafen(serial)
                self._publishers.pop(serial, None)
                del self._serials[vehicle], self.channels[vehicle]
        for vehicle in valid.keys() - self._serials.keys():
            self._serials[vehicle] = valid[vehicle].serial
            self.channels[vehicle] = self._new_channel(vehicle)

    def _open(self) -> None:
        self.close()
        last = max((each.serial for each in self._roster), default=0)
        self._listed = {*self._serials.values(), *range(last + 1, last + 1 + SPARE_SERIALS)}
        try:
            self._session = sessions.open_router(self.credentials, self._address, self._listed)
            self.router_fault = ""
        except InputError as error:
            self.router_fault = str(error)

    def _listen(self, serial: int, channel: Channel) -> None:
        """With no subscriber, a flood ends in the router and costs no time in Python."""
        if channel.standing is Standing.CUT_OFF:
            self._deafen(serial)
        elif self._session and serial not in self._subscribers:
            self._subscribers[serial] = sessions.subscribe(
                self._session, sessions.uplink(serial), lambda sample: channel.hear(sample.payload)
            )

    def _deafen(self, serial: int) -> None:
        if (subscriber := self._subscribers.pop(serial, None)) is not None:
            subscriber.undeclare()

    def _send(self, vehicle: str, envelope: bytes | None) -> None:
        if envelope and self._session:
            serial = self._serials[vehicle]
            if serial not in self._publishers:
                key = sessions.downlink(serial)
                self._publishers[serial] = sessions.publisher(self._session, key)
            self._publishers[serial].put(envelope)

    def _version(self) -> tuple[int, ...]:
        try:
            status = (self._keys / ROSTER).stat()
        except OSError:
            return ()
        return status.st_ino, status.st_ctime_ns, status.st_size
