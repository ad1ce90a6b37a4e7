# A CAV gives way to a driver with priority when a walker appears, on a course through it. The
# driver then stops for the walker, in the CAV's way.
junction:
  four_way: {lane_width: 4.4, central_area: 36, speed_limit: 16.7, control_radius: 110}
  coverage:
  - [-24.8, 99.0]
  - [-103.1, 61.8]
  - [-70.8, -17.8]
  - [-44.0, -73.4]
  - [21.5, -85.6]
  - [66.3, -39.7]
  - [94.9, 23.8]
  - [52.2, 87.1]
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 31
traffic:
  rate: 1679
  cav_share: 0.43
  turns: {left: 0.51, straight: 0.67, right: 0.59}
  bus_share: 0.0
  own_brake_share: 0.0
  until: 21.4
  seed: 70368
perception:
  intent: indicator
  reports_cavs: true
  dropout: 0.299
  id_switch_rate: 0.108
  outages:
  - [8.92, 14.92]
  clock_offset: -0.036
actuator_lag: 0.278
reports_response_time: true
actuator_delay: 0.0
actuator_jerk: 0.0
link:
  loss: 0.155
  outages:
  - [9.16, 10.16]
  - [23.84, 26.5]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [18.61, -18.24, 8.88]
  - [35.31, -15.35, -7.54]
- id: waits2
  kind: pedestrian
  waypoints:
  - [3.38, -51.59, 7.26]
  - [7.87, -51.59, 5.18]
  - [31.5, -51.59, 5.18]
  - [36.0, -51.59, 7.26]
