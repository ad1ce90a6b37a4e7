# The on_board node. Copy this file for each car: docs/adapters.md lists the parameters.
# What is left out follows from `stack`. For Autoware, read autoware.md beside this file.
/**:
  ros__parameters:
    frame_id: map
    length: 4.8
    width: 1.9
    # rear_axle_offset: 1.35  # m from the odometry's origin ahead to the car's centre
    # wheelbase: 2.79  # m; it matters with a max_steering_rate, which Autoware has

    # As `cav-coordinator response` measures them
    # actuator_delay: 0.2  # s of dead time; until it is given, the car states at least 0.6 s in all
    # actuator_lag: 0.3  # s
    # max_jerk: 2.5  # m/s^3
