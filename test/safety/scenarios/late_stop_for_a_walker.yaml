# A lagging CAV learns late of a walker, and stops with room to spare for its own sensors.
# expect: interventions == 0
junction: {layout: pocket, control_radius: 85}
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 27
traffic: {rate: 1488, cav_share: 0.62, bus_share: 0.0, own_brake_share: 0.0, until: 24.2, seed: 41110}
perception: {intent: indicator, reports_cavs: false}
actuator_lag: 0.313
reports_response_time: true
actuator_delay: 0.0
actuator_jerk: 0.0
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [13.72, 41.17, -8.46]
  - [30.17, 39.93, 6.49]
- id: strolls2
  kind: pedestrian
  waypoints:
  - [11.77, -4.62, 50.04]
  - [36.67, -4.63, 26.04]
- id: rides3
  kind: cyclist
  waypoints:
  - [2.76, 99.98, 5.35]
  - [32.45, -84.98, 5.35]
  queues: true
- id: post4
  kind: unknown
  waypoints:
  - [0.0, -39.682, 4.433]
  - [174.0, -39.732, 4.433]
  length: 0.3
  width: 0.3
