# A bus moves up to its hold point just as perception fails, and a slow walker walks into it.
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
  right_of_way: all_way_stop
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 24
traffic:
  rate: 2563
  cav_share: 1.0
  turns: {left: 0.44, straight: 0.58, right: 0.11}
  bus_share: 0.229
  own_brake_share: 0.0
  until: 14.0
  seed: 120407
perception:
  intent: hidden
  reports_cavs: false
  position_noise: 0.102
  speed_noise: 0.201
  dropout: 0.094
  double_rate: 0.162
  wrong_label_rate: 0.187
  outages:
  - [18.77, 22.65]
  mast: [-17, 19]
actuator_lag: 0.019
reports_response_time: true
link:
  delay: 0.089
  outages:
  - [5.9, 8.24]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [16.92, -24.23, -7.08]
  - [37.16, -26.82, 6.2]
- id: crosses2
  kind: pedestrian
  waypoints:
  - [7.58, -26.65, -11.73]
  - [18.53, -23.12, 6.19]
- id: rides3
  kind: cyclist
  waypoints:
  - [4.63, -2.85, 79.98]
  - [29.44, -2.85, -64.98]
  queues: true
- id: parked4
  kind: vehicle
  waypoints:
  - [0.0, -24.98, -5.092]
  - [164.0, -24.93, -5.092]
  length: 4.8
  width: 1.9
