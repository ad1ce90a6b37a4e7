# A CAV stops 3 m past its line, and a driver who comes to turn left waits for it in its path.
# expect: longest_standstill <= 45
# known: the lock is reported, but only the driver could end it
junction:
  four_way: {lane_width: 3.6, central_area: 24, speed_limit: 11.1, control_radius: 75}
  crosswalks:
  - points:
    - [-15.73, -3.61]
    - [-15.73, 3.61]
    width: 3.9
  - points:
    - [10.72, 3.7]
    - [11.32, -3.63]
    width: 3.0
  - points:
    - [-3.61, 20.91]
    - [3.61, 20.91]
    width: 2.5
simulator: sumo
planner: {cost: speed_tracking, ordering: search}
duration: 72
traffic:
  rate: 1482
  cav_share: 0.53
  turns: {left: 0.2, straight: 0.2, right: 0.07}
  own_brake_share: 0.001
  until: 24.3
  seed: 150984
perception: {intent: hidden, reports_cavs: false, dropout: 0.258, id_switch_rate: 0.067, false_detection_rate: 0.043,
  split_rate: 0.493, occlusion_rate: 0.009}
actuator_lag: 0.177
reports_response_time: true
actuator_delay: 0.225
actuator_jerk: 3.11
link: {loss: 0.304}
obstacles:
- id: at_crosswalk1
  kind: pedestrian
  waypoints:
  - [12.77, -15.68, -6.49]
  - [16.99, -15.68, -4.69]
  - [21.88, -15.68, -4.69]
  - [49.61, -15.68, 7.11]
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [7.23, -15.77, -8.39]
  - [12.42, -15.77, -4.62]
  - [23.96, -15.77, -4.62]
  - [40.13, -15.77, 7.11]
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [13.56, -17.12, -12.6]
  - [19.04, -17.12, -4.31]
  - [25.58, -17.12, -4.31]
  - [33.13, -17.12, 7.11]
- id: at_crosswalk4
  kind: pedestrian
  waypoints:
  - [22.84, 10.99, -6.52]
  - [27.43, 10.84, -4.6]
  - [38.47, 10.84, -4.6]
  - [66.6, 9.88, 7.14]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [24.26, -8.33, 20.37]
  - [29.12, -4.58, 20.37]
  - [44.22, 7.11, 20.37]
- id: at_crosswalk6
  kind: pedestrian
  waypoints:
  - [19.44, 9.79, 20.37]
  - [25.33, 4.78, 20.37]
  - [174, 4.78, 20.37]
