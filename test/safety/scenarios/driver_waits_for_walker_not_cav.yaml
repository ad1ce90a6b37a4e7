# A driver stands for a walker, so the CAV that gives way to it is in no lock. It neither starts
# and stops each cycle, nor stays on the walker's course.
# expect: collisions == 0
# expect: interventions == 0
# expect: locks == 0
junction:
  four_way: {lane_width: 4.4, central_area: 36, speed_limit: 16.7, control_radius: 110}
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 34
traffic:
  rate: 2539
  cav_share: 0.58
  turns: {left: 0.49, straight: 0.42, right: 0.72}
  bus_share: 0.0
  own_brake_share: 0.0
  until: 14.2
  seed: 20028
perception: {intent: hidden, reports_cavs: true}
actuator_lag: 0.0
reports_response_time: true
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [12.71, -7.53, -17.44]
  - [37.9, 7.67, -14.59]
- id: strolls2
  kind: pedestrian
  waypoints:
  - [7.3, 5.01, 59.36]
  - [32.01, 5.01, 35.36]
- id: waits3
  kind: pedestrian
  waypoints:
  - [6.51, -34.49, 12.91]
  - [12.02, -34.49, 5.5]
  - [38.68, -34.49, 5.5]
  - [44.2, -34.49, 12.91]
- id: rides4
  kind: cyclist
  waypoints:
  - [1.23, 124.98, 5.54]
  - [67.24, -109.98, 5.54]
  queues: true
