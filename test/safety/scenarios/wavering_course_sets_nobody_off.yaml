# A sluggish CAV on a lossy link has stopped within the margin of a walker's course. The estimate
# of that course wavers, and the CAV stays where it is.
# expect: collisions == 0
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
  right_of_way: right_before_left
  coverage:
  - [61.5, -25.5]
  - [71.2, 29.5]
  - [23.1, 55.8]
  - [-34.4, 83.0]
  - [-60.0, 24.8]
  - [-82.6, -34.2]
  - [-25.9, -62.5]
  - [35.0, -84.4]
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 23
traffic:
  rate: 2645
  cav_share: 0.9
  turns: {left: 0.56, straight: 0.71, right: 0.09}
  bus_share: 0.002
  own_brake_share: 0.0
  until: 13.6
  seed: 80310
perception:
  intent: hidden
  reports_cavs: true
  position_noise: 0.225
  speed_noise: 0.483
  id_switch_rate: 0.162
  false_detection_rate: 0.005
  malformed_rate: 0.738
  split_rate: 0.481
  wrong_label_rate: 0.052
  mast: [-16, -13]
actuator_lag: 0.317
reports_response_time: false
actuator_delay: 0.232
actuator_jerk: 4.05
link: {delay: 0.26, jitter: 0.073, loss: 0.172}
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [10.32, 7.84, 48.29]
  - [26.94, -6.96, 50.94]
- id: parked2
  kind: vehicle
  waypoints:
  - [0.0, 5.491, -28.049]
  - [164.0, 5.491, -27.999]
  length: 4.8
  width: 1.9
- id: post3
  kind: unknown
  waypoints:
  - [0.0, -38.997, 4.33]
  - [164.0, -39.047, 4.33]
  length: 0.3
  width: 0.3
