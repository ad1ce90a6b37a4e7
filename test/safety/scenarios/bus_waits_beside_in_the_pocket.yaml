# A bus in a turn pocket waits for the CAV beside it. Only the margins of its route reach the CAV.
# expect: collisions == 0
# expect: stranded == 0
junction: {layout: pocket, control_radius: 85}
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 90
traffic: {rate: 2753, cav_share: 0.18, bus_share: 0.21, own_brake_share: 0.0, until: 13.1, seed: 41941}
perception:
  intent: known
  reports_cavs: true
  position_noise: 0.188
  speed_noise: 0.254
  dropout: 0.28
  id_switch_rate: 0.079
  heading_flips: 0.383
  double_rate: 0.152
  wrong_label_rate: 0.126
  occlusion_rate: 0.035
  outages:
  - [10.38, 12.99]
  mast: [14, 14]
actuator_lag: 0.0
reports_response_time: false
link: {delay: 0.073}
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [13.46, 11.16, 12.11]
  - [25.58, 12.81, -6.62]
