"""Plays a scenario with the coordinator and the vehicles on two ends of a bad link.

python test/ros/isolation.py two_hosts_trial.py SCENARIO OUT LOSS CUT_FROM CUT_UNTIL [SEED]

Each node has a network namespace whose only way out is a TAP device. This process carries the
Ethernet frames between the two and loses some, discovery and ARP included. That needs no netem.
"""

import ctypes
import fcntl
import json
import os
import random
import re
import select
import struct
import subprocess
import sys
import time
from collections import Counter

from isolation import PRIVATE, bring_up_loopback

from cav_coordinator.ros.installation import PACKAGE, prefix

ROADSIDE, VEHICLES = "192.0.2.1", "192.0.2.2"
CLONE_NEWNET, TUNSETIFF, IFF_TAP_NO_PI = 0x40000000, 0x400454CA, 0x1002


def new_host(address, peer, node, **parameters):
    """Move into a new namespace and start a node there. Returns the TAP device and the node."""
    if ctypes.CDLL(None, use_errno=True).unshare(CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), "unshare")
    bring_up_loopback()
    tap = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH", b"radio", IFF_TAP_NO_PI))
    subprocess.run(["ip", "address", "add", f"{address}/24", "dev", "radio"], check=True)
    subprocess.run(["ip", "link", "set", "radio", "up"], check=True)
    command = [*PRIVATE, sys.executable, prefix() / "lib" / PACKAGE / node, "--ros-args"]
    command += ["-r", "__ns:=/north_gate", "--disable-external-lib-logs"]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={json.dumps(value)}"]
    discovery = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": peer}
    log = subprocess.PIPE if node == "fake_vehicles" else None
    return tap, subprocess.Popen(command, env=os.environ | discovery, stderr=log)


def main(scenario, out, loss, cut_from, cut_until, seed="0"):
    roadside, coordinator = new_host(ROADSIDE, VEHICLES, "coordinator", scenario=scenario)
    radio, vehicles = new_host(
        VEHICLES, ROADSIDE, "fake_vehicles", scenario=scenario, out=out, timeout=200
    )
    log, other = vehicles.stderr.fileno(), {roadside: radio, radio: roadside}
    draw, frames, began = random.Random(int(seed)), Counter(), None
    while vehicles.poll() is None:
        for ready in select.select([log, *other], [], [], 0.5)[0]:
            data = os.read(ready, 65536)
            if ready == log:
                sys.stderr.buffer.write(data)
                if began is None and re.search(rb"s of at most", data):
                    began = time.monotonic()
            elif began and float(cut_from) <= time.monotonic() - began < float(cut_until):
                frames["cut"] += 1
            elif draw.random() < float(loss):
                frames["lost"] += 1
            else:
                frames["carried"] += 1
                os.write(other[ready], data)
    coordinator.terminate()
    print(json.dumps({**frames, "exits": [coordinator.wait(), vehicles.returncode]}))


if __name__ == "__main__":
    main(*sys.argv[1:])
