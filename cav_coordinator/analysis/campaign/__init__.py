"""Many runs of a scenario, over seeds and sweeps of its keys."""
