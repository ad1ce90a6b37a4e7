"""The environment of every test, set before NumPy or ROS loads."""

import os
import signal

for limit in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(limit, "1")

# ROS traffic stays on this host, in a domain that other test processes are unlikely to share.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
os.environ.pop("ROS_STATIC_PEERS", None)
os.environ.pop("ROS_DISCOVERY_SERVER", None)
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

# A shell starts background jobs with SIGINT ignored, and the processes under test would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)
