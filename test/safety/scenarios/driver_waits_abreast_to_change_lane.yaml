# One of SUMO's drivers passes a CAV in the turning lane, and waits 0.1 m beside it to get back.
# expect: longest_standstill <= 45
# known: the lock is reported, but only the driver could end it
junction:
  layout: pocket
  control_radius: 85
  crosswalks:
  - points:
    - [-4.38, -6.26]
    - [-7.61, 4.2]
    width: 3.8
  - points:
    - [-3.39, 15.7]
    - [3.39, 15.73]
    width: 3.4
simulator: sumo
planner: {cost: travel_time, ordering: fcfs}
duration: 90
traffic: {rate: 3735, cav_share: 0.48, own_brake_share: 0.0, until: 9.6, seed: 120482}
perception:
  intent: indicator
  reports_cavs: false
  speed_noise: 0.233
  heading_flips: 0.24
  malformed_rate: 0.843
  outages:
  - [17.22, 21.72]
actuator_lag: 0.0
reports_response_time: false
link:
  jitter: 0.025
  loss: 0.319
  outages:
  - [2.28, 5.25]
obstacles:
- id: at_crosswalk1
  kind: cyclist
  waypoints:
  - [3.65, -2.77, -15.49]
  - [7.68, -5.15, -7.77]
  - [160, -5.15, -7.77]
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [5.82, -9.29, 11.37]
  - [10.99, -7.55, 5.73]
  - [160, -7.55, 5.73]
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [1.9, 10.65, 15.49]
  - [7.8, 4.68, 15.46]
  - [14.31, 4.68, 15.46]
  - [25.74, -6.89, 15.41]
