# The coordinator node. A planning parameter that is set here overrides the scenario's `planner` key.
/**:
  ros__parameters:
    frame_id: map
    autostart: true
    # max_jerk: 2.5  # m/s^3, emergencies apart; 0 turns it off. docs/parameters.md lists the others.
