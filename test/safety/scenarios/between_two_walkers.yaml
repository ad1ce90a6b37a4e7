# A CAV has stopped for one walker when another appears, on a course through it. To get off that
# course it would have to cross before the first, who in the end stays at the kerb.
# known: it gives way by rule 9, and is blamed as it could have cleared in hindsight
junction:
  four_way: {lane_width: 3.6, central_area: 24, speed_limit: 11.1, control_radius: 75}
simulator: builtin
planner: {cost: speed_tracking, ordering: fcfs}
duration: 21
traffic:
  rate: 3257
  cav_share: 1.0
  turns: {left: 0.34, straight: 0.36, right: 0.86}
  bus_share: 0.0
  own_brake_share: 0.064
  until: 11.1
  seed: 70087
perception:
  intent: hidden
  reports_cavs: true
  position_noise: 0.312
  speed_noise: 0.442
  id_switch_rate: 0.093
  heading_flips: 0.171
  split_rate: 0.359
  outages:
  - [0.63, 3.07]
actuator_lag: 0.0
reports_response_time: false
link: {jitter: 0.025, duplicates: 0.013}
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [12.88, -18.57, -8.71]
  - [28.17, -16.01, 6.57]
- id: strolls2
  kind: pedestrian
  waypoints:
  - [0.24, 30.43, -4.26]
  - [14.48, 54.43, -4.26]
- id: waits3
  kind: pedestrian
  waypoints:
  - [10.64, -13.42, -9.49]
  - [15.57, -13.42, -4.46]
  - [55.24, -13.42, -4.46]
  - [60.17, -13.42, -9.49]
- id: rides4
  kind: cyclist
  waypoints:
  - [1.26, 89.98, 4.96]
  - [37.54, -74.98, 4.96]
  queues: true
- id: parked5
  kind: vehicle
  waypoints:
  - [0.0, 4.941, -27.292]
  - [161.0, 4.941, -27.242]
  length: 4.8
  width: 1.9
