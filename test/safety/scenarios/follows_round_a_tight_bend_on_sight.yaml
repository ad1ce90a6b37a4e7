# With the link down, a CAV draws up behind a driver who stands in a tight bend.
# expect: collisions == 0
junction: {layout: skewed, control_radius: 80}
simulator: builtin
planner: {cost: travel_time, ordering: fcfs}
duration: 23
traffic: {rate: 3591, cav_share: 0.26, bus_share: 0.0, own_brake_share: 0.0, until: 10.0, seed: 120999}
perception: {intent: hidden, reports_cavs: true, position_noise: 0.012, speed_noise: 0.022, dropout: 0.227,
  heading_flips: 0.228}
actuator_lag: 0.0
reports_response_time: false
link:
  duplicates: 0.236
  outages:
  - [14.7, 21.13]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [9.74, 11.48, 8.6]
  - [28.63, -1.46, 12.51]
- id: rides2
  kind: cyclist
  waypoints:
  - [4.16, -35.94, -88.04]
  - [48.2, 38.0, 70.53]
  queues: true
