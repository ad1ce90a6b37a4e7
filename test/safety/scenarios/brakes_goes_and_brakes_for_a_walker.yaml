# A walker heads for the exit of a CAV that turns right.
# known: it wavers between stopping and clearing, and comes to rest on the course
junction:
  layout: skewed
  control_radius: 80
  coverage:
  - [48.3, 68.3]
  - [-55.7, 74.7]
  - [-82.2, -27.8]
  - [0.9, -75.5]
  - [71.5, -22.2]
  crosswalks:
  - points:
    - [5.51, 19.83]
    - [11.65, 16.95]
    width: 3.7
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 20
traffic: {rate: 3336, cav_share: 1.0, bus_share: 0.0, own_brake_share: 0.324, until: 10.8, seed: 150557}
perception: {intent: known, reports_cavs: true, heading_flips: 0.252, occlusion_rate: 0.03}
actuator_lag: 0.001
reports_response_time: true
actuator_delay: 0.0
actuator_jerk: 4.64
link:
  delay: 0.009
  loss: 0.311
  outages:
  - [8.38, 10.43]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [12.85, -18.71, -8.06]
  - [23.96, -0.17, -15.53]
- id: waits2
  kind: pedestrian
  waypoints:
  - [9.85, 25.1, 22.53]
  - [15.12, 17.08, 26.27]
  - [44.17, 17.08, 26.27]
  - [49.44, 25.1, 22.53]
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [6.95, 1.26, 22.05]
  - [11.96, 4.44, 20.55]
  - [12.96, 4.44, 20.55]
  - [29.42, 14.9, 15.65]
