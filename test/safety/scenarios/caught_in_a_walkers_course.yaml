# As perception returns, a CAV that is stopping at its line can no longer stop short of a walker's
# course. It draws up past the line, and so is out of the way.
# expect: collisions == 0
# expect: stranded == 0
junction: {layout: roundabout, control_radius: 80}
simulator: builtin
planner: {cost: speed_tracking, ordering: fcfs}
duration: 160
traffic: {rate: 3594, cav_share: 0.38, own_brake_share: 0.0, until: 10.0, seed: 282}
perception:
  intent: known
  reports_cavs: true
  speed_noise: 0.367
  dropout: 0.273
  id_switch_rate: 0.116
  false_detection_rate: 0.461
  double_rate: 0.135
  split_rate: 0.036
  outages:
  - [2.28, 8.4]
actuator_lag: 0.12
reports_response_time: true
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [8.37, -10.56, 30.98]
  - [19.7, 6.85, 32.17]
