# A bus enters at full speed on a slow link, with a walker about to cross. It gives way by itself
# until its first profile comes.
# expect: collisions == 0
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
simulator: builtin
planner: {cost: travel_time, ordering: fcfs}
duration: 15
traffic:
  rate: 3842
  cav_share: 0.63
  turns: {left: 0.25, straight: 0.77, right: 0.62}
  bus_share: 0.219
  own_brake_share: 0.0
  until: 9.4
  seed: 30555
perception: {intent: known, reports_cavs: false, position_noise: 0.333, speed_noise: 0.024, split_rate: 0.159}
actuator_lag: 0.395
reports_response_time: true
link: {delay: 0.276, jitter: 0.06, loss: 0.223}
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [1.49, -8.6, -7.31]
  - [26.07, 2.9, -11.56]
  - [30.9, 2.9, -11.56]
  - [40.12, 7.21, -13.16]
- id: crosses2
  kind: pedestrian
  waypoints:
  - [3.58, -39.65, -8.75]
  - [16.0, -39.21, 2.41]
  - [21.29, -39.21, 2.41]
  - [26.41, -39.03, 7.0]
- id: rides3
  kind: cyclist
  waypoints:
  - [2.55, -3.6, 104.98]
  - [44.52, -3.6, -89.98]
  queues: true
