# A slow walker appears beside a sluggish bus, which is already across their course.
# known: it slows for a driver, and its tail is still on the course when they get there
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 22
traffic:
  rate: 1619
  cav_share: 0.64
  turns: {left: 0.69, straight: 0.17, right: 0.19}
  bus_share: 0.299
  own_brake_share: 0.336
  until: 22.2
  seed: 177549
actuator_lag: 0.56
reports_response_time: true
actuator_delay: 0.4
actuator_jerk: 1.5
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [1.58, -24.43, 10.44]
  - [9.04, -24.92, -1.65]
  - [14.66, -24.92, -1.65]
  - [17.49, -25.1, -6.25]
- id: crosses2
  kind: pedestrian
  waypoints:
  - [15.78, 6.21, -25.46]
  - [36.11, -6.21, -23.43]
- id: rides3
  kind: cyclist
  waypoints:
  - [7.26, 79.98, 5.5]
  - [46.97, -64.98, 5.5]
  queues: true
