"""The environment that holds the numerical libraries to one thread, if set before they load.

The matrices of a cycle are small: threads only add jitter, and sums in a varying order.
"""

import os

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def limit_threads() -> None:
    """A limit that the user has set is kept."""
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
