# One walker makes a CAV stop with its nose on a crosswalk, and another then walks into it.
# known: it gives way by rule 9, and is blamed as it could have cleared in hindsight
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
  crosswalks:
  - points:
    - [-22.77, -4.01]
    - [-22.77, 4.01]
    width: 2.5
  - points:
    - [4.01, -22.38]
    - [-4.01, -22.38]
    width: 3.6
  - points:
    - [16.76, 4.01]
    - [16.76, -4.01]
    width: 3.2
  - points:
    - [-4.01, 20.73]
    - [4.01, 20.73]
    width: 2.9
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 26
traffic:
  rate: 3570
  cav_share: 0.52
  turns: {left: 0.17, straight: 0.84, right: 0.5}
  bus_share: 0.0
  own_brake_share: 0.0
  until: 10.1
  seed: 130338
perception: {intent: indicator, reports_cavs: true, speed_noise: 0.178, dropout: 0.272, wrong_label_rate: 0.037}
actuator_lag: 0.416
reports_response_time: true
actuator_delay: 0.262
actuator_jerk: 0.0
link: {jitter: 0.149, loss: 0.259}
obstacles:
- id: at_crosswalk1
  kind: pedestrian
  waypoints:
  - [6.63, -23.41, -7.9]
  - [11.42, -23.41, -4.9]
  - [16.61, -23.41, -4.9]
  - [36.44, -23.41, 7.51]
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [8.16, -10.75, -23.25]
  - [13.51, -5.31, -23.25]
  - [18.35, -5.31, -23.25]
  - [30.97, 7.51, -23.25]
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [2.49, -6.83, -22.65]
  - [7.69, -4.7, -22.65]
  - [37.44, 7.51, -22.65]
- id: at_crosswalk4
  kind: pedestrian
  waypoints:
  - [8.09, -12.74, -21.85]
  - [13.51, -4.71, -21.85]
  - [17.95, -4.71, -21.85]
  - [26.2, 7.51, -21.85]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [2.74, 17.26, -12.0]
  - [7.6, 17.26, -4.94]
  - [16.16, 17.26, 7.51]
- id: at_crosswalk6
  kind: cyclist
  waypoints:
  - [5.11, -15.63, 21.09]
  - [10.28, -5.28, 21.09]
  - [16.17, -5.28, 21.09]
  - [22.56, 7.51, 21.09]
- id: at_crosswalk7
  kind: pedestrian
  waypoints:
  - [5.91, -10.64, 20.48]
  - [11.63, -4.77, 20.48]
  - [18.93, -4.77, 20.48]
  - [30.9, 7.51, 20.48]
- id: at_crosswalk8
  kind: cyclist
  waypoints:
  - [3.79, 13.79, 21.16]
  - [7.87, 5.63, 21.16]
  - [160, 5.63, 21.16]
