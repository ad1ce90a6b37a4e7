# A CAV stands before a walker on a crosswalk, and another walks into its tail.
# known: it gives way by rule 9, and is blamed as it could have cleared in hindsight
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
  crosswalks:
  - points:
    - [-36.98, -4.01]
    - [-36.98, 4.01]
    width: 3.1
  - points:
    - [4.01, -14.93]
    - [-4.01, -14.96]
    width: 3.0
  - points:
    - [18.97, 4.01]
    - [18.97, -4.01]
    width: 3.0
  - points:
    - [-4.01, 16.01]
    - [4.01, 16.01]
    width: 3.2
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 16
traffic:
  rate: 3644
  cav_share: 1.0
  turns: {left: 0.29, straight: 0.98, right: 0.68}
  bus_share: 0.0
  own_brake_share: 0.019
  until: 9.9
  seed: 150938
perception: {intent: hidden, reports_cavs: true}
actuator_lag: 0.507
reports_response_time: true
actuator_delay: 0.102
actuator_jerk: 1.86
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [8.18, 13.31, -21.35]
  - [20.18, -7.0, -19.53]
- id: rides2
  kind: cyclist
  waypoints:
  - [3.02, 104.98, 2.0]
  - [42.35, -89.98, 2.0]
  queues: true
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [3.97, -38.05, -8.62]
  - [9.37, -38.05, -5.36]
  - [14.58, -38.05, -5.36]
  - [35.9, -38.05, 7.51]
- id: at_crosswalk4
  kind: pedestrian
  waypoints:
  - [3.54, -11.07, -14.9]
  - [7.56, -4.8, -14.88]
  - [15.45, 7.51, -14.83]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [4.94, 18.48, -10.24]
  - [9.98, 18.48, -5.44]
  - [14.54, 18.48, -5.44]
  - [28.17, 18.48, 7.51]
- id: at_crosswalk6
  kind: pedestrian
  waypoints:
  - [4.5, -7.15, 15.14]
  - [8.62, -5.1, 15.14]
  - [12.74, -5.1, 15.14]
  - [38.19, 7.51, 15.14]
- id: at_crosswalk7
  kind: cyclist
  waypoints:
  - [3.32, -15.11, 16.38]
  - [7.96, -5.84, 16.38]
  - [10.85, -5.84, 16.38]
  - [17.52, 7.51, 16.38]
