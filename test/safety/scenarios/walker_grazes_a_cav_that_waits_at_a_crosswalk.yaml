# A CAV waits at a crosswalk, and a walker who crosses beside it runs into its nose.
junction:
  four_way: {lane_width: 4.4, central_area: 36, speed_limit: 16.7, control_radius: 110}
  coverage:
  - [23.1, 85.5]
  - [-36.2, 63.1]
  - [-101.0, 27.3]
  - [-75.4, -43.3]
  - [-28.3, -104.6]
  - [47.7, -83.1]
  - [111.0, -30.1]
  - [94.2, 54.0]
  crosswalks:
  - points:
    - [-24.41, -4.41]
    - [-24.41, 4.41]
    width: 3.9
  - points:
    - [21.52, 4.41]
    - [21.52, -4.41]
    width: 3.9
  - points:
    - [-4.41, 18.5]
    - [4.41, 18.5]
    width: 3.4
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 27
traffic:
  rate: 2351
  cav_share: 0.25
  turns: {left: 0.39, straight: 0.35, right: 0.3}
  bus_share: 0.197
  own_brake_share: 0.0
  until: 15.3
  seed: 140053
perception: {intent: indicator, reports_cavs: true, position_noise: 0.229, speed_noise: 0.333, dropout: 0.264,
  double_rate: 0.072, wrong_label_rate: 0.001}
actuator_lag: 0.8
reports_response_time: true
actuator_delay: 0.085
actuator_jerk: 2.91
link:
  loss: 0.3
  outages:
  - [8.81, 9.49]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [16.42, 20.59, 12.44]
  - [28.31, 19.78, -7.41]
- id: parked2
  kind: vehicle
  waypoints:
  - [0.0, -5.829, -43.224]
  - [165.0, -5.829, -43.274]
  length: 4.8
  width: 1.9
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [14.71, -23.79, 8.08]
  - [18.77, -23.79, 5.24]
  - [37.57, -23.79, -7.91]
- id: at_crosswalk4
  kind: pedestrian
  waypoints:
  - [14.63, -23.25, -14.62]
  - [20.07, -23.25, -5.83]
  - [24.33, -23.25, -5.83]
  - [32.84, -23.25, 7.91]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [6.16, -25.0, -14.43]
  - [11.53, -25.0, -5.73]
  - [19.96, -25.0, 7.91]
- id: at_crosswalk6
  kind: pedestrian
  waypoints:
  - [9.05, 23.05, -7.68]
  - [13.57, 23.05, -5.18]
  - [37.24, 23.05, 7.91]
- id: at_crosswalk7
  kind: cyclist
  waypoints:
  - [14.32, 21.57, -16.26]
  - [19.62, 21.57, -5.66]
  - [24.36, 21.57, -5.66]
  - [31.15, 21.57, 7.91]
- id: at_crosswalk8
  kind: cyclist
  waypoints:
  - [12.18, -16.23, 17.58]
  - [17.12, -6.35, 17.58]
  - [24.25, 7.91, 17.58]
