# A CAV waits for drivers when a walker appears, on a course through it. Drawing up to its hold
# point is not enough.
junction:
  four_way: {lane_width: 4.4, central_area: 36, speed_limit: 16.7, control_radius: 110}
  right_of_way: right_before_left
  crosswalks:
  - points:
    - [-4.41, 30.66]
    - [4.41, 30.66]
    width: 3.1
simulator: builtin
planner: {cost: travel_time, ordering: fcfs}
duration: 25
traffic:
  rate: 2519
  cav_share: 0.35
  turns: {left: 0.64, straight: 0.86, right: 0.24}
  bus_share: 0.0
  own_brake_share: 0.0
  until: 14.3
  seed: 110237
perception: {intent: hidden, reports_cavs: true, speed_noise: 0.392, id_switch_rate: 0.154, false_detection_rate: 0.567,
  malformed_rate: 0.562, double_rate: 0.098, wrong_label_rate: 0.132, occlusion_rate: 0.007, clock_offset: 0.144}
actuator_lag: 0.013
reports_response_time: true
actuator_delay: 0.232
actuator_jerk: 1.89
link:
  delay: 0.15
  jitter: 0.011
  loss: 0.2
  outages:
  - [21.23, 23.56]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [17.87, 19.32, 10.87]
  - [28.87, 21.35, -2.83]
  - [32.4, 21.35, -2.83]
  - [36.06, 22.02, -7.38]
- id: strolls2
  kind: pedestrian
  waypoints:
  - [3.07, 5.09, 26.27]
  - [19.15, 5.09, 50.27]
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [7.86, -10.22, 30.86]
  - [12.69, -5.63, 30.86]
  - [26.94, 7.91, 30.86]
- id: at_crosswalk4
  kind: pedestrian
  waypoints:
  - [2.56, -8.08, 30.97]
  - [8.14, -5.12, 30.97]
  - [18.83, -5.12, 30.97]
  - [43.42, 7.91, 30.97]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [5.41, 12.8, 30.2]
  - [10.67, 5.39, 30.2]
  - [164, 5.39, 30.2]
