# A CAV that holds for a cyclist is caught on a walker's course. It gets off that only by drawing up
# closer to the cyclist's path than it otherwise stands.
# expect: collisions == 0
junction:
  four_way: {lane_width: 3.6, central_area: 24, speed_limit: 11.1, control_radius: 75}
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 24
traffic:
  rate: 1292
  cav_share: 0.91
  turns: {left: 0.81, straight: 0.22, right: 0.08}
  bus_share: 0.064
  own_brake_share: 0.0
  until: 27.9
  seed: 42135
perception: {intent: hidden, reports_cavs: true}
actuator_lag: 0.151
reports_response_time: true
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [12.17, 15.59, 5.96]
  - [31.81, 16.16, -2.02]
  - [36.61, 16.16, -2.02]
  - [47.91, 16.48, -6.6]
- id: rides2
  kind: cyclist
  waypoints:
  - [2.02, -3.2, 89.98]
  - [40.63, -3.2, -74.98]
  queues: true
- id: parked3
  kind: vehicle
  waypoints:
  - [0.0, -33.622, -5.448]
  - [178.0, -33.572, -5.448]
  length: 4.8
  width: 1.9
- id: post4
  kind: unknown
  waypoints:
  - [0.0, 31.743, 3.918]
  - [178.0, 31.693, 3.918]
  length: 0.3
  width: 0.3
