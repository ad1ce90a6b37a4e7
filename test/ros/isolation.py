"""Runs a trial script in network namespaces of its own, which vanish with it."""

import json
import os
import subprocess
import sys
from pathlib import Path

# Its own /dev/shm too, or Fast DDS would reach other namespaces through shared memory.
PRIVATE = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs tmpfs /dev/shm && exec "$@"', "sh"]
_ISOLATED = ["unshare", "--map-root-user", "--net", "--pid", "--kill-child", "--mount-proc"]


def obstacle(*check):
    """Why the command `check` cannot run in new namespaces here; empty if it can."""
    try:
        done = subprocess.run(
            [*_ISOLATED, *PRIVATE, *check], capture_output=True, text=True, check=False
        )
    except FileNotFoundError as error:
        return str(error)
    return (done.stderr.strip() or "failed") if done.returncode else ""


def run_isolated(script, *arguments, timeout=300):
    """The JSON on the last line that `script` prints."""
    command = [*_ISOLATED, *PRIVATE, sys.executable, Path(__file__).parent / script]
    environment = dict(os.environ)
    environment.pop("ROS_PYTHON_CHECK_FIELDS", None)  # as on a site; the checks are slow
    done = subprocess.run(
        [*command, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=timeout,
        env=environment,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def bring_up_loopback():
    """Refuses to go on in a namespace that has a way out."""
    links = json.loads(subprocess.check_output(["ip", "-json", "link", "show", "up"]) or "[]")
    if any(links):
        sys.exit("this trial must be started by run_isolated, in a new network namespace")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


if __name__ == "__main__":
    print(json.dumps(run_isolated(*sys.argv[1:], timeout=None)))
