"""The audit of a run, its summary, its report and the folder that holds them."""
