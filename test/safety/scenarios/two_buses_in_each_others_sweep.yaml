# A bus with a driver moves off from an all-way stop into the sweep of an automated one. Only
# reversing could end that lock, but it has to be reported.
# expect: locks >= 1
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
  right_of_way: all_way_stop
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 50
traffic:
  rate: 2458
  cav_share: 0.16
  turns: {left: 0.83, straight: 0.69, right: 0.85}
  bus_share: 0.181
  own_brake_share: 0.0
  until: 14.6
  seed: 110931
perception: {intent: known, reports_cavs: true}
actuator_lag: 0.109
reports_response_time: true
actuator_delay: 0.4
actuator_jerk: 3.43
obstacles:
- id: strolls1
  kind: pedestrian
  waypoints:
  - [7.03, -36.98, -4.72]
  - [28.41, -12.98, -4.72]
- id: rides2
  kind: cyclist
  waypoints:
  - [7.29, -5.66, 79.98]
  - [47.67, -5.66, -64.98]
  queues: true
- id: parked3
  kind: vehicle
  waypoints:
  - [0.0, -42.778, 4.516]
  - [165.0, -42.828, 4.516]
  length: 4.8
  width: 1.9
