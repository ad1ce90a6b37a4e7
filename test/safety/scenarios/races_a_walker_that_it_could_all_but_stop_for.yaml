# A CAV enters at full speed, and is a metre too late to stop short of a walker's course.
# expect: collisions == 0
junction:
  layout: skewed
  control_radius: 80
  coverage:
  - [76.4, -42.9]
  - [52.3, 48.3]
  - [-35.1, 76.2]
  - [-91.1, -10.7]
  - [-14.0, -70.3]
simulator: builtin
planner: {cost: travel_time, ordering: fcfs}
duration: 11
traffic: {rate: 3918, cav_share: 0.75, bus_share: 0.0, own_brake_share: 0.0, until: 9.2, seed: 140047}
perception: {intent: hidden, reports_cavs: true, position_noise: 0.3, speed_noise: 0.349, id_switch_rate: 0.135,
  heading_flips: 0.359, false_detection_rate: 0.805, wrong_label_rate: 0.039}
actuator_lag: 0.362
reports_response_time: false
actuator_delay: 0.187
actuator_jerk: 4.14
link:
  delay: 0.329
  outages:
  - [16.46, 18.66]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [0.58, 34.26, -10.06]
  - [9.66, 35.38, 1.91]
  - [11.79, 35.38, 1.91]
  - [15.26, 35.8, 6.49]
- id: parked2
  kind: vehicle
  waypoints:
  - [0.0, 12.446, 38.313]
  - [159.0, 12.425, 38.267]
  length: 4.8
  width: 1.9
- id: post3
  kind: unknown
  waypoints:
  - [0.0, -16.203, -25.031]
  - [159.0, -16.224, -25.077]
  length: 0.3
  width: 0.3
