"""`cav-coordinator benchmark`: the studies, their baselines, and the folder that they fill."""
