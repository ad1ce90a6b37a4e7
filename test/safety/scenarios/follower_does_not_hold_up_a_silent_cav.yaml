# A CAV that perception never shows leaves during an outage. The driver behind it then stands at the
# line, which is no reason to think that the CAV is still there.
# expect: stranded == 0
junction:
  layout: pocket
  control_radius: 85
  coverage:
  - [-70.8, 63.0]
  - [-64.0, -37.5]
  - [20.9, -95.5]
  - [68.6, -6.8]
  - [32.0, 73.0]
simulator: sumo
planner: {cost: travel_time, ordering: search}
duration: 110
traffic: {rate: 1541, cav_share: 0.83, own_brake_share: 0.0, until: 23.4, seed: 100454}
perception: {intent: known, reports_cavs: false, position_noise: 0.245, dropout: 0.273, id_switch_rate: 0.046,
  clock_offset: 0.175}
actuator_lag: 0.667
reports_response_time: true
actuator_delay: 0.047
actuator_jerk: 1.5
link:
  delay: 0.189
  jitter: 0.121
  loss: 0.163
  duplicates: 0.052
  outages:
  - [13.75, 21.1]
  - [20.46, 24.9]
