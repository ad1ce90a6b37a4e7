"""Finds the installed nodes and starts them. Importing this needs no ROS."""

import ctypes
import json
import os
import platform
import signal
import subprocess
import sys
from collections.abc import Mapping, MutableMapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from cav_coordinator.errors import InputError

PACKAGE = "cav_coordinator"
_NEEDED = ("rclpy", "diagnostic_msgs", "geometry_msgs", f"{PACKAGE}.msg")
_OTHER_HOSTS = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")
_PR_SET_PDEATHSIG = 1


def prefix() -> Path:
    """Where the nodes and their parameter files are. `InputError` says what is missing."""
    specs = {name: find_spec(name) for name in _NEEDED}
    if missing := [name for name, spec in specs.items() if spec is None]:
        raise InputError(
            f"the nodes need ROS 2, and these are missing: {', '.join(missing)}. pip installs them "
            f"on Linux x86_64 with Python 3.10 to 3.13; this is {platform.system()} "
            f"{platform.machine()} with Python {platform.python_version()}. Elsewhere, build with "
            "colcon in a ROS 2 workspace. `cav-coordinator simulate` runs the same loop without ROS"
        )
    messages = specs[f"{PACKAGE}.msg"]
    for folder in Path(messages.origin).parents if messages and messages.origin else ():
        if (folder / "lib" / PACKAGE / "coordinator").is_file():
            return folder
    raise InputError(f"lib/{PACKAGE}/coordinator is not installed; install the package again")


def on_this_host() -> dict[str, str]:
    """The variables that keep discovery on this host.

    Humble knows only the older one, which later releases warn of.
    """
    older = {"ROS_LOCALHOST_ONLY": "1"} if os.environ.get("ROS_DISTRO") == "humble" else {}
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", **older}


def keep_to_this_host(environment: MutableMapping[str, str] = os.environ) -> None:
    """Let a ROS that starts in this environment seek no other host."""
    environment.update(on_this_host())
    for name in _OTHER_HOSTS:
        environment.pop(name, None)


def start_node(
    name: str,
    namespace: str,
    parameters: Mapping[str, object],
    output: int | IO[bytes] | None = None,
    arguments: Sequence[str] = (),
    domain: int | None = None,
) -> "subprocess.Popen[bytes]":
    """Start a node on this host only, from the parameter file that the launch files give it.

    It gets no signal from the terminal, and is told to stop if this process dies.
    """
    root = prefix()
    command = [sys.executable, str(root / "lib" / PACKAGE / name), "--ros-args"]
    command += ["--params-file", str(root / "share" / PACKAGE / "config" / f"{name}.yaml")]
    command += ["-r", f"__ns:=/{namespace}", "-r", "/diagnostics:=diagnostics", *arguments]
    for key, value in parameters.items():  # JSON is YAML, and keeps text as text
        command += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    command.append("--disable-external-lib-logs")
    environment = dict(os.environ)
    keep_to_this_host(environment)
    environment |= {
        "RCUTILS_CONSOLE_OUTPUT_FORMAT": "{severity}: {message}",
        "RCUTILS_COLORIZED_OUTPUT": "0",
    }
    if domain is not None:
        environment["ROS_DOMAIN_ID"] = str(domain)
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
    return subprocess.Popen(
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.STDOUT,
        start_new_session=True,
        preexec_fn=prctl and (lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)),  # noqa: PLW1509
    )
