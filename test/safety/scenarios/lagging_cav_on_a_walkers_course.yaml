# A sluggish CAV that gives way to a cyclist cannot stop short of a walker's course. It draws up,
# does not brake for the walker while it is across the course, and so gets clear in time.
# expect: collisions == 0
# vary: obstacles.0.waypoints.0.0 8.97 9.57
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
  coverage:
  - [-55.0, -47.2]
  - [30.9, -74.1]
  - [76.4, 6.2]
  - [15.8, 66.5]
  - [-58.6, 35.8]
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 19
traffic:
  rate: 3918
  cav_share: 1.0
  turns: {left: 0.56, straight: 0.33, right: 0.8}
  bus_share: 0.131
  own_brake_share: 0.0
  until: 9.2
  seed: 30364
perception:
  intent: hidden
  reports_cavs: true
  position_noise: 0.289
  false_detection_rate: 0.96
  split_rate: 0.442
  mast: [13, 19]
actuator_lag: 0.511
reports_response_time: true
actuator_delay: 0.4
actuator_jerk: 2.2
link:
  delay: 0.241
  loss: 0.03
  outages:
  - [17.96, 26.74]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [8.97, 8.82, -10.88]
  - [19.98, 7.53, 6.39]
- id: rides2
  kind: cyclist
  waypoints:
  - [2.21, -79.98, -1.62]
  - [25.02, 64.98, -1.62]
  queues: true
