# A CAV begins to give way to a driver, and the link fails. When it is back the CAV is far down the
# exit, ahead of where that driver was last seen, and must not stop for it.
# expect: stranded == 0
# expect: emergency_brakes == 0
junction:
  four_way: {lane_width: 3.6, central_area: 24, speed_limit: 11.1, control_radius: 75}
simulator: builtin
planner: {cost: speed_tracking, ordering: fcfs}
duration: 60
traffic:
  rate: 2834
  cav_share: 0.81
  turns: {left: 0.17, straight: 0.14, right: 0.71}
  bus_share: 0.028
  own_brake_share: 0.0
  until: 12.7
  seed: 42058
perception:
  intent: known
  reports_cavs: false
  position_noise: 0.073
  dropout: 0.119
  false_detection_rate: 0.619
  malformed_rate: 0.022
  occlusion_rate: 0.03
  clock_offset: 0.121
  mast: [-19, -16]
actuator_lag: 0.366
reports_response_time: false
actuator_delay: 0.183
actuator_jerk: 3.32
link:
  delay: 0.178
  jitter: 0.039
  duplicates: 0.008
  outages:
  - [15.71, 24.68]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [3.75, 12.51, 9.5]
  - [14.68, -6.57, 12.79]
- id: waits2
  kind: pedestrian
  waypoints:
  - [6.38, 6.95, -34.98]
  - [11.86, 4.47, -34.98]
  - [47.06, 4.47, -34.98]
  - [52.53, 6.95, -34.98]
