# The on_board node. Copy this file for each car: docs/integration.md lists the parameters.
/**:
  ros__parameters:
    frame_id: map
    length: 4.8
    width: 1.9
    rear_axle_offset: 1.35  # 0 if the odometry is of the car's centre, as CARLA's is
    actuator_lag: 0.3
    # actuator_delay: 0.2  # s of dead time; until it is given, the car states at least 0.6 s in all
    # max_jerk: 2.5  # m/s^3
