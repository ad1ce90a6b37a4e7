"""Two cars cross, each on a host of its own, over a link that loses packets and is restarted.

python test/ros/isolation.py link_trial.py FOLDER LOSS

This process is the roadside. Each car is this script again, in a network namespace and a DDS domain
of its own, with the same topic names. nftables drops packets as they come in, on every host.
"""

import json
import queue
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TwistStamped
from isolation import PRIVATE, bring_up_loopback
from nav_msgs.msg import Odometry

sys.path.append(str(Path(__file__).parents[1] / "support"))

from odometry_car import Car

from cav_coordinator import msg
from cav_coordinator.link.authority import Authority
from cav_coordinator.road.four_way import four_way
from cav_coordinator.ros import topics, writing
from cav_coordinator.ros.installation import start_node

JUNCTION = four_way(control_radius=30)
SITE = "junction: {four_way: {control_radius: 30}}\nplanner: {lead_time: 0.4, validity: 3}\n"
ROUTES = {"a": "west_straight", "b": "south_straight"}
NAMESPACE, STEP, PATIENCE = "site", 0.04, 240.0
LOSSY = """table inet radio {{
  counter came {{}}
  counter lost {{}}
  chain in {{
    type filter hook input priority 0
    iifname "radio*" counter name came numgen random mod 1000 < {} counter name lost drop
  }}
}}"""


def run(line):
    subprocess.run(line.split(), check=True)


def lose(share):
    rules = LOSSY.format(round(float(share) * 1000))
    subprocess.run(["nft", "-f", "-"], input=rules, text=True, check=True)


def packets():
    listed = json.loads(subprocess.check_output(["nft", "-j", "list", "counters"]))["nftables"]
    return {e["counter"]["name"]: e["counter"]["packets"] for e in listed if "counter" in e}


def lines_of(stream):
    lines = queue.SimpleQueue()
    threading.Thread(target=lambda: [lines.put(line) for line in stream], daemon=True).start()
    return lines


class Host:
    """The product's nodes in one domain, and a node of the trial's."""

    def __init__(self, domain, **nodes):
        self.domain, self.parameters, self.processes = domain, nodes, {}
        self.restart(*nodes)
        rclpy.init(args=[], domain_id=domain)
        self.node = rclpy.create_node("trial", namespace=NAMESPACE)

    def restart(self, *names):
        for name in names:
            if old := self.processes.get(name):
                old.kill()
                old.wait()
            given = self.parameters[name]
            self.processes[name] = start_node(
                name, NAMESPACE, given, sys.stderr, domain=self.domain
            )

    def spin(self):
        until = time.monotonic() + STEP
        while (left := until - time.monotonic()) > 0:
            rclpy.spin_once(self.node, timeout_sec=left)


def be_a_car(name, number, folder, keys, loss):
    """Prints its place at each step, and restarts the nodes that a line of input names."""
    bring_up_loopback()
    print("{}", flush=True)
    orders = lines_of(sys.stdin)
    orders.get()  # it has its end of the cable now
    run(f"ip address add 192.0.2.{4 * int(number) + 2}/30 dev radio")
    run("ip link set radio gso_max_segs 1 up")
    lose(loss)
    shared = {"junction_namespace": NAMESPACE}
    own = {"scenario": f"{folder}/site.yaml", "vehicle_id": name, "route": ROUTES[name]}
    link = {"keys": keys, "roadside": f"192.0.2.{4 * int(number) + 1}:7447"}
    host = Host(11 + int(number), on_board=own | shared, car_link=link | shared)
    route = JUNCTION.route(ROUTES[name])
    car, strangers = Car(route, JUNCTION.conflict_area(route).hold - 1, speed=0.0), set()
    car.limit = 0.0

    def obey(command):
        car.limit = command.twist.linear.x

    def hear_plan(plan):
        strangers.update({*plan.order, *(each.vehicle for each in plan.profiles)} - {name})

    odometry, last = host.node.create_publisher(Odometry, "odometry", 1), time.time()
    host.node.create_subscription(TwistStamped, "speed_command", obey, 1)
    host.node.create_subscription(msg.Plan, "plan", hear_plan, 4)
    while True:
        host.spin()
        now = time.time()
        car.advance(now - last)
        odometry.publish(car.odometry(last := now))
        report = {"at": [now, car.position, car.speed], "strangers": sorted(strangers)}
        if not orders.empty():
            host.restart(*orders.get().split())
            report["packets"] = packets()
        print(json.dumps(report), flush=True)


class FarCar:
    """What the roadside's process knows of a car's."""

    def __init__(self, name, number, folder, keys, loss):
        command = ["unshare", "--net", *PRIVATE, sys.executable, __file__, "car"]
        command += map(str, (name, number, folder, keys, loss))
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.lines, self.trace, self.last = lines_of(self.process.stdout), [], {}
        self.route, self.state = JUNCTION.route(ROUTES[name]), msg.CavState()
        self.lines.get(timeout=PATIENCE)
        run(f"ip link add name radio{number} type veth peer name radio netns {self.process.pid}")
        run(f"ip address add 192.0.2.{4 * number + 1}/30 dev radio{number}")
        run(f"ip link set radio{number} gso_max_segs 1 up")
        self.restart()

    def restart(self, *nodes):
        print(*nodes, file=self.process.stdin, flush=True)

    def read(self):
        assert self.process.poll() is None, "a car's process has ended"
        while not self.lines.empty():
            self.last |= json.loads(self.lines.get())
            self.trace.append(self.last["at"])

    def footprint(self, now):
        times, positions, _ = np.array(self.trace).T
        return Car(self.route, np.interp(now, times, positions)).footprint()

    def holds(self):
        _, position, speed = self.last.get("at", (0, 0, 0))
        return position > JUNCTION.conflict_area(self.route).hold - 3 and speed < 0.01

    def is_through(self):
        return self.last["at"][1] > JUNCTION.conflict_area(self.route).clear


def main(folder, loss):
    bring_up_loopback()
    lose(loss)
    authority, began = Authority.create(Path(folder, "keys")), time.monotonic()
    Path(folder, "site.yaml").write_text(SITE)
    cars = {
        name: FarCar(name, k, folder, authority.enrol(name), loss) for k, name in enumerate(ROUTES)
    }
    link = {"keys": str(authority.roadside), "listen": "0.0.0.0:7447"}
    host = Host(10, coordinator={"scenario": f"{folder}/site.yaml"}, roadside_link=link)
    perception = host.node.create_publisher(msg.Perception, topics.PERCEPTION, 1)
    heard, ages, took = {}, [], {}

    def hear_state(state):
        cars[state.id].state = state
        ages.append(time.time() - state.header.stamp.sec - state.header.stamp.nanosec / 1e9)

    def hear_statuses(array):
        if array.status[0].name.endswith("roadside_link: link"):
            heard[array.header.stamp.sec] = array.status[0].message

    host.node.create_subscription(msg.CavState, "cav_states", hear_state, topics.best_effort(50))
    host.node.create_subscription(DiagnosticArray, "diagnostics", hear_statuses, 10)

    def until(stage, condition, which=all, all_clear=False):
        start = time.monotonic()
        while not which(map(condition, cars.values())):
            assert time.monotonic() < began + PATIENCE, f"gave up waiting for: {stage}"
            if all_clear:
                perception.publish(msg.Perception(header=writing.header(time.time(), "map")))
            host.spin()
            for car in cars.values():
                car.read()
        took[stage] = round(time.monotonic() - start, 1)

    # While perception is silent nobody is committed, so a car crosses only if the link came back.
    until("first profiles", lambda car: car.state.plan_id and car.holds())
    host.restart("coordinator", "roadside_link")
    cars["a"].restart("on_board", "car_link")
    until("a commitment after restarts", lambda car: car.state.commitment, any, all_clear=True)
    host.restart("roadside_link")
    cars["b"].restart("car_link")
    restarted = time.time()
    until("both through", FarCar.is_through, all_clear=True)
    until("both linked", lambda _: "2 linked" in [heard[at] for at in heard if at > restarted])

    a, b = cars.values()
    counts = [packets(), a.last["packets"], b.last["packets"]]
    result = {
        "least_distance": min(a.footprint(t).distance(b.footprint(t)) for t, *_ in a.trace),
        "packets": {key: sum(each[key] for each in counts) for key in ("came", "lost")},
        "strangers": a.last["strangers"] + b.last["strangers"],
        "state_age_s": np.percentile(ages, (50, 100)).round(3).tolist(),
        "took_s": took,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    be_a_car(*sys.argv[2:]) if sys.argv[1] == "car" else main(*sys.argv[1:])
