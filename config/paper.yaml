# The settings of Zhao, Murgovski, Cai and ShangGuan, arXiv:2412.04290, Section V. Parameters for
# which the paper gives no value keep their defaults, and the safety rules stay in force.
/**:
  ros__parameters:
    period: 0.5
    time_gap: 1.1
    max_acceleration: 2.0
    max_braking: 3.5
    max_lateral_acceleration: 2.0
    max_jerk: 0.0  # the paper weighs jerk, and does not bound it
    ordering: fcfs  # the paper takes the order as given, and does not search for one
    sample_distance: 1.0
    sample_time: 0.0  # for the dynamic sampling of its Table IV: 0.2
    sample_growth: 0.0
    weighting: mean
    speed_weight: 1.0
    acceleration_weight: 1.0
    jerk_weight: 0.5
    time_weight: 500.0
    slack_weight: 10000.0  # the penalty's form differs: see docs/method.md
