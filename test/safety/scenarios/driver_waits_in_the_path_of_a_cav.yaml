# A CAV gives way to two fast drivers, and stops just inside the junction. One of SUMO's drivers
# then waits for it, in its path.
# expect: longest_standstill <= 45
# known: the lock is reported, but only the driver could end it
junction:
  four_way: {lane_width: 4.4, central_area: 36, speed_limit: 16.7, control_radius: 110}
  coverage:
  - [80.7, 22.9]
  - [54.2, 97.2]
  - [-31.1, 109.4]
  - [-75.9, 42.4]
  - [-99.3, -28.2]
  - [-54.4, -97.5]
  - [26.5, -93.2]
  - [93.8, -52.3]
simulator: sumo
planner: {cost: travel_time, ordering: fcfs}
duration: 90
traffic:
  rate: 3008
  cav_share: 0.37
  turns: {left: 0.9, straight: 0.19, right: 0.83}
  own_brake_share: 0.063
  until: 12.0
  seed: 110304
perception: {intent: known, reports_cavs: true, speed_noise: 0.099, dropout: 0.241, split_rate: 0.285,
  wrong_label_rate: 0.094, occlusion_rate: 0.001}
actuator_lag: 0.0
reports_response_time: false
link: {delay: 0.188, jitter: 0.035}
