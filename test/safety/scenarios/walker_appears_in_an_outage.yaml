# A CAV waits before a busy crosswalk. During an outage of perception a walker appears, on a course
# through its nose.
# known: it gives way by rule 9, and is blamed as it could have cleared in hindsight
junction:
  layout: t_junction
  control_radius: 80
  crosswalks:
  - points:
    - [3.39, -33.26]
    - [-3.39, -33.26]
    width: 3.3
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 18
traffic: {rate: 3806, cav_share: 1.0, bus_share: 0.0, own_brake_share: 0.0, until: 9.5, seed: 110114}
perception:
  intent: known
  reports_cavs: true
  speed_noise: 0.152
  malformed_rate: 0.276
  outages:
  - [6.82, 12.99]
actuator_lag: 0.0
reports_response_time: false
link: {delay: 0.045, jitter: 0.045, loss: 0.156}
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [9.81, 13.03, -39.31]
  - [21.78, -6.38, -37.61]
- id: parked2
  kind: vehicle
  waypoints:
  - [0.0, 21.488, 4.823]
  - [160.0, 21.438, 4.823]
  length: 4.8
  width: 1.9
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [5.28, -7.62, -34.04]
  - [9.71, -4.59, -34.04]
  - [26.46, 6.89, -34.04]
- id: at_crosswalk4
  kind: pedestrian
  waypoints:
  - [8.54, -8.94, -34.17]
  - [13.21, -4.06, -34.17]
  - [19.95, -4.06, -34.17]
  - [30.42, 6.89, -34.17]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [3.77, -7.75, -32.15]
  - [8.82, -4.56, -32.15]
  - [15.94, -4.56, -32.15]
  - [34.05, 6.89, -32.15]
