# A cyclist runs into the back of a CAV. The inputs are sound.
# expect: interventions == 0
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
  right_of_way: all_way_stop
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 30
traffic:
  rate: 878
  cav_share: 0.96
  turns: {left: 0.88, straight: 0.05, right: 0.08}
  bus_share: 0.051
  own_brake_share: 0.0
  until: 41.0
  seed: 150918
perception: {intent: known, reports_cavs: true}
actuator_lag: 0.035
reports_response_time: true
actuator_delay: 0.371
actuator_jerk: 1.5
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [3.09, 6.18, -8.12]
  - [28.72, -6.25, -9.08]
- id: rides2
  kind: cyclist
  waypoints:
  - [6.06, -2.85, 79.98]
  - [32.04, -2.85, -64.98]
  queues: true
