# A CAV's own limits, all as sizes. The coordinator plans with the lower of each limit and its own
# parameter. Zero leaves a limit to the coordinator.

float64 max_speed                 # m/s
float64 max_acceleration          # m/s^2, along the heading
float64 max_braking               # m/s^2, against the heading, emergencies apart
float64 max_lateral_acceleration  # m/s^2, across the heading
