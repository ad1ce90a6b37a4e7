"""A site's keys, a real router on loopback, and cars that connect to it."""

import json
import time
from collections import defaultdict
from contextlib import ExitStack, closing

import pytest

pytest.importorskip("cryptography", reason="the link's extra is not installed")
zenoh = pytest.importorskip("zenoh", reason="the link's extra is not installed")

from cav_coordinator.link import sessions  # noqa: E402
from cav_coordinator.link.authority import Authority  # noqa: E402
from cav_coordinator.link.car import CarLink  # noqa: E402
from cav_coordinator.link.credentials import read_car  # noqa: E402
from cav_coordinator.link.envelope import Content, Standing  # noqa: E402
from cav_coordinator.link.limits import CarLimits  # noqa: E402
from cav_coordinator.link.roadside import RoadsideLink  # noqa: E402
from cav_coordinator.ros.link.local_site import free_address  # noqa: E402

PATIENCE = 60.0  # s; only a failing test waits this long


class LinkSite(ExitStack):
    """It keeps the messages that got through: `states` and `plans`, by id."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self.address = folder, free_address()
        self.authority = Authority.create(folder / "site")
        self.states, self.plans = defaultdict(list), defaultdict(list)
        self.roadside, self.cars = None, []

    def listen(self, **limits):
        def deliver(arrival):
            self.states[arrival.vehicle].append(arrival.message)

        link = RoadsideLink(self.authority.roadside, self.address, deliver, CarLimits(**limits))
        self.roadside = self.enter_context(closing(link))

    def connect(self, keys, **options):
        plans = self.plans[read_car(keys).vehicle]
        car = CarLink(keys, self.address, plans.append, **options)
        self.cars.append(self.enter_context(closing(car)))
        return car

    def join(self, vehicle, **options):
        return self.connect(self.authority.enrol(vehicle), **options)

    def bare_session(self, keys):
        """A session with a car's keys and no access list of its own."""
        config = sessions.client_config(read_car(keys), self.address)
        del config["access_control"]
        return self.enter_context(zenoh.open(zenoh.Config.from_json5(json.dumps(config))))

    def tick(self):
        for end in filter(None, [self.roadside, *self.cars]):
            end.tick()

    def until(self, condition, meanwhile=lambda: None):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, "gave up waiting"
            meanwhile()
            self.tick()
            time.sleep(0.02)
        return result

    def exchange(self, car, meanwhile=lambda: None, times=3):
        """Wait until new states of this car have crossed, and new plans for it."""
        states, plans = self.states[car.vehicle], self.plans[car.vehicle]
        enough = len(states) + times, len(plans) + times

        def send():
            meanwhile()
            car.send(Content.STATE, car.vehicle.encode())
            self.roadside.send_plans({car.vehicle: car.vehicle.encode()})

        self.until(lambda: len(states) >= enough[0] and len(plans) >= enough[1], send)
        assert car.standing is Standing.LINKED
