# A walker heads for the rear corner of a bus that holds. The bus moves up by the last 0.2 m.
# expect: collisions == 0
junction:
  four_way: {lane_width: 3.6, central_area: 24, speed_limit: 11.1, control_radius: 75}
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 33
traffic:
  rate: 1756
  cav_share: 0.17
  turns: {left: 0.96, straight: 0.28, right: 0.13}
  bus_share: 0.189
  own_brake_share: 0.0
  until: 20.5
  seed: 50060
perception:
  intent: known
  reports_cavs: true
  position_noise: 0.137
  speed_noise: 0.262
  malformed_rate: 0.019
  occlusion_rate: 0.031
  outages:
  - [5.46, 11.23]
  clock_offset: 0.021
actuator_lag: 0.0
reports_response_time: true
link: {delay: 0.085}
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [24.75, -10.92, -32.39]
  - [35.15, 6.56, -35.47]
- id: crosses2
  kind: pedestrian
  waypoints:
  - [8.75, 12.56, 28.26]
  - [17.46, -2.02, 29.62]
  - [20.03, -2.02, 29.62]
  - [22.77, -6.6, 30.05]
