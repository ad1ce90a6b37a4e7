# A CAV has its nose on a walker's course, and draws up just as perception fails.
# known: it may not pass its hold point until it can commit, and that is too late
junction: {layout: pocket, control_radius: 85}
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 27
traffic: {rate: 2908, cav_share: 0.46, bus_share: 0.0, own_brake_share: 0.0, until: 12.4, seed: 150230}
perception:
  intent: indicator
  reports_cavs: false
  position_noise: 0.258
  speed_noise: 0.392
  malformed_rate: 0.367
  double_rate: 0.115
  outages:
  - [3.18, 6.04]
  - [18.94, 21.5]
actuator_lag: 0.206
reports_response_time: true
link:
  loss: 0.35
  outages:
  - [12.21, 17.91]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [17.03, 12.23, -9.81]
  - [29.86, 11.25, 6.54]
- id: strolls2
  kind: pedestrian
  waypoints:
  - [0.62, 23.39, 5.35]
  - [14.14, 5.54, 8.8]
- id: waits3
  kind: pedestrian
  waypoints:
  - [1.93, 10.52, 12.64]
  - [6.27, 4.08, 12.4]
  - [16.67, 4.08, 12.4]
  - [21.02, 10.52, 12.64]
