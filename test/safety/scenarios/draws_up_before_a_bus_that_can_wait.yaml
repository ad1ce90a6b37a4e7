# A CAV that waits outside a bus's sweep finds itself on a walker's course. The bus can hold, so
# the CAV goes first and draws up.
# expect: collisions == 0
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 19
traffic:
  rate: 3827
  cav_share: 0.99
  turns: {left: 0.14, straight: 0.07, right: 0.99}
  bus_share: 0.259
  own_brake_share: 0.0
  until: 9.4
  seed: 60023
perception:
  intent: indicator
  reports_cavs: true
  id_switch_rate: 0.062
  double_rate: 0.009
  split_rate: 0.456
  wrong_label_rate: 0.154
  occlusion_rate: 0.034
  mast: [18, 14]
actuator_lag: 0.628
reports_response_time: true
actuator_delay: 0.133
actuator_jerk: 4.0
link: {delay: 0.388, jitter: 0.133, loss: 0.309, duplicates: 0.024}
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [9.32, -13.7, 21.17]
  - [21.73, 6.99, 18.87]
