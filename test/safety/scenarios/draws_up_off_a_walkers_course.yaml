# A CAV that waits for a bus is on a walker's course, and moves up by less than a car's length.
# expect: collisions == 0
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 26
traffic:
  rate: 2943
  cav_share: 1.0
  turns: {left: 0.5, straight: 0.94, right: 0.93}
  bus_share: 0.287
  own_brake_share: 0.282
  until: 12.2
  seed: 20043
perception: {intent: known, reports_cavs: false}
actuator_lag: 0.792
reports_response_time: true
actuator_delay: 0.226
actuator_jerk: 4.61
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [17.13, -13.3, 35.83]
  - [29.84, 7.01, 36.43]
- id: post2
  kind: unknown
  waypoints:
  - [0.0, 4.472, 44.959]
  - [162.0, 4.472, 45.009]
  length: 0.3
  width: 0.3
