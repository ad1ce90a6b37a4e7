# The coordinator node. A planning parameter that is set here overrides the scenario's `planner` key.
/**:
  ros__parameters:
    frame_id: map
    autostart: true
