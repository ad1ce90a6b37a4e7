from sumo_maps import t_junction  # noqa: F401
