# A driver stands for a CAV that is past its line. That CAV goes; the next one must not follow it,
# as the driver then drives on.
# expect: collisions == 0
# expect: stranded == 0
junction:
  layout: t_junction
  control_radius: 80
  coverage:
  - [-14.0, -93.8]
  - [50.3, -40.0]
  - [72.5, 28.6]
  - [9.5, 63.2]
  - [-61.0, 48.5]
  - [-72.6, -28.6]
simulator: sumo
planner: {cost: travel_time, ordering: fcfs}
duration: 192
traffic: {rate: 851, cav_share: 0.65, own_brake_share: 0.0, until: 42.3, seed: 30190}
perception: {intent: known, reports_cavs: true, position_noise: 0.297, id_switch_rate: 0.14, double_rate: 0.177,
  split_rate: 0.153, wrong_label_rate: 0.074}
actuator_lag: 0.0
reports_response_time: true
actuator_delay: 0.4
actuator_jerk: 3.87
link:
  delay: 0.087
  jitter: 0.139
  loss: 0.196
  outages:
  - [19.15, 25.75]
