# A CAV brakes hard for a walker who then stops at the kerb. It has to wait on the crosswalk for
# somebody else, and keeps to its stop short of where the walker will cross.
# expect: collisions == 0
junction:
  four_way: {lane_width: 4.4, central_area: 36, speed_limit: 16.7, control_radius: 110}
  crosswalks:
  - points:
    - [-4.41, 35.36]
    - [4.41, 35.36]
    width: 3.6
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 22
traffic:
  rate: 1657
  cav_share: 0.48
  turns: {left: 0.26, straight: 0.33, right: 0.4}
  bus_share: 0.0
  own_brake_share: 0.0
  until: 21.7
  seed: 80253
perception: {intent: known, reports_cavs: true, malformed_rate: 0.299, split_rate: 0.347, occlusion_rate: 0.016}
actuator_lag: 0.577
reports_response_time: true
actuator_delay: 0.024
actuator_jerk: 1.5
link: {loss: 0.189}
obstacles:
- id: at_crosswalk1
  kind: pedestrian
  waypoints:
  - [0.24, -11.16, 36.43]
  - [4.45, -5.3, 36.43]
  - [9.56, -5.3, 36.43]
  - [19.04, 7.91, 36.43]
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [17.84, -12.04, 34.3]
  - [23.24, -5.41, 34.3]
  - [28.81, -5.41, 34.3]
  - [39.66, 7.91, 34.3]
- id: at_crosswalk3
  kind: cyclist
  waypoints:
  - [3.6, 15.93, 34.22]
  - [8.72, 5.7, 34.22]
  - [9.98, 5.7, 34.22]
  - [16.78, -7.91, 34.22]
