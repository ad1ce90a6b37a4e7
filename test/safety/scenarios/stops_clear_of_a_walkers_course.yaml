# A CAV that would come to rest just inside a walker's course does not count as clear of it.
# expect: collisions == 0
junction:
  layout: roundabout
  control_radius: 80
  coverage:
  - [-61.3, 59.6]
  - [-77.3, -1.1]
  - [-64.1, -66.0]
  - [1.1, -80.0]
  - [61.7, -60.0]
  - [73.6, 1.1]
  - [63.2, 65.0]
  - [-1.1, 78.3]
  crosswalks:
  - points:
    - [-39.98, -3.88]
    - [-39.99, 3.88]
    width: 3.8
  - points:
    - [3.88, -39.98]
    - [-3.88, -39.99]
    width: 2.8
  - points:
    - [-3.88, 39.98]
    - [3.88, 39.99]
    width: 2.9
simulator: sumo
planner: {cost: speed_tracking, ordering: fcfs}
duration: 34
traffic: {rate: 1779, cav_share: 0.44, own_brake_share: 0.002, until: 20.2, seed: 41067}
perception:
  intent: known
  reports_cavs: false
  speed_noise: 0.078
  dropout: 0.01
  id_switch_rate: 0.118
  false_detection_rate: 0.979
  double_rate: 0.084
  wrong_label_rate: 0.139
  outages:
  - [25.43, 28.3]
  clock_offset: -0.046
actuator_lag: 0.0
reports_response_time: true
link:
  delay: 0.366
  jitter: 0.016
  outages:
  - [17.44, 26.56]
obstacles:
- id: at_crosswalk1
  kind: pedestrian
  waypoints:
  - [11.0, -40.99, 10.25]
  - [16.43, -40.99, 5.3]
  - [26.32, -40.99, 5.3]
  - [40.24, -40.97, -7.38]
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [0.85, -40.99, -9.94]
  - [4.94, -40.99, -4.51]
  - [15.44, -40.99, -4.51]
  - [24.41, -41.01, 7.38]
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [3.75, -41.15, -9.18]
  - [9.57, -41.15, -4.84]
  - [13.48, -41.15, -4.84]
  - [29.87, -41.17, 7.38]
- id: at_crosswalk4
  kind: cyclist
  waypoints:
  - [17.25, 14.18, -39.55]
  - [21.39, 5.9, -39.56]
  - [26.85, 5.9, -39.56]
  - [33.49, -7.38, -39.58]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [6.49, 10.71, -39.11]
  - [11.93, 4.99, -39.12]
  - [23.71, -7.38, -39.14]
- id: at_crosswalk6
  kind: pedestrian
  waypoints:
  - [11.13, 12.7, -39.38]
  - [16.52, 4.76, -39.39]
  - [18.98, 4.76, -39.39]
  - [27.23, -7.38, -39.4]
- id: at_crosswalk7
  kind: pedestrian
  waypoints:
  - [17.54, 8.86, 40.03]
  - [22.13, 5.0, 40.02]
  - [36.84, -7.38, 40.0]
