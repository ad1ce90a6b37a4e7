"""Many runs of a scenario, over seeds and sweeps of its keys."""

MAX_RUNS = 100_000  # here, so that `campaign --help` need not load NumPy
