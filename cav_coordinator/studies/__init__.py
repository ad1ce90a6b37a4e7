"""Many runs: campaigns, comparisons and benchmarks."""
