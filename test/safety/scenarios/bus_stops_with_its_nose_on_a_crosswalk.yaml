# A bus brakes for a walker who appears near the kerb, and then waits for a driver and a cyclist.
# The walker steps out into it.
# known: it gives way by rule 5, and is blamed as it could have cleared in hindsight
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
  crosswalks:
  - points:
    - [-18.08, -4.01]
    - [-18.08, 4.01]
    width: 2.5
  - points:
    - [14.42, 4.03]
    - [14.66, -4.01]
    width: 3.3
simulator: builtin
planner: {cost: speed_tracking, ordering: fcfs}
duration: 24
traffic:
  rate: 1640
  cav_share: 0.53
  turns: {left: 0.88, straight: 0.93, right: 0.3}
  bus_share: 0.156
  own_brake_share: 0.0
  until: 22.0
  seed: 110354
perception: {intent: known, reports_cavs: true}
actuator_lag: 0.0
reports_response_time: true
obstacles:
- id: rides1
  kind: cyclist
  waypoints:
  - [8.41, -2.0, 104.98]
  - [52.47, -2.0, -89.98]
  queues: true
- id: post2
  kind: unknown
  waypoints:
  - [0.0, 5.095, -44.915]
  - [172.0, 5.095, -44.865]
  length: 0.3
  width: 0.3
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [7.37, -18.64, -9.43]
  - [11.57, -18.64, -4.71]
  - [21.39, -18.64, -4.71]
  - [32.26, -18.64, 7.51]
- id: at_crosswalk4
  kind: cyclist
  waypoints:
  - [9.51, 14.33, 13.75]
  - [13.73, 14.58, 5.32]
  - [20.14, 14.96, -7.5]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [8.37, 13.98, 8.72]
  - [13.82, 14.08, 5.43]
  - [21.87, 14.08, 5.43]
  - [43.32, 14.47, -7.52]
