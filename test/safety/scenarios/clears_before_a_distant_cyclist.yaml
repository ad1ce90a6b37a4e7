# A cyclist comes into view ten seconds away, as a CAV begins to turn across its way. The CAV does
# not take it for a car, and so does not stop on the crosswalk, where somebody would ride into it.
# expect: collisions == 0
junction:
  layout: pocket
  control_radius: 85
  coverage:
  - [-13.9, -76.7]
  - [37.3, -53.7]
  - [59.9, -10.8]
  - [49.5, 34.3]
  - [16.5, 91.0]
  - [-34.7, 50.0]
  - [-69.2, 12.5]
  - [-67.9, -47.1]
  crosswalks:
  - points:
    - [-13.66, -7.12]
    - [-13.83, 3.5]
    width: 3.9
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 30
traffic: {rate: 1225, cav_share: 0.97, bus_share: 0.0, own_brake_share: 0.012, until: 29.4, seed: 80154}
perception: {intent: indicator, reports_cavs: true, position_noise: 0.34, false_detection_rate: 0.005,
  split_rate: 0.321, occlusion_rate: 0.022}
actuator_lag: 0.0
reports_response_time: false
link:
  delay: 0.069
  loss: 0.309
  outages:
  - [35.0, 41.18]
obstacles:
- id: rides1
  kind: cyclist
  waypoints:
  - [1.02, 99.98, 1.75]
  - [32.17, -84.98, 1.75]
  queues: true
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [15.25, -12.27, -10.3]
  - [20.91, -12.31, -7.8]
  - [28.2, -12.31, -7.8]
  - [61.76, -12.55, 7.02]
- id: at_crosswalk3
  kind: cyclist
  waypoints:
  - [11.22, -13.79, 16.77]
  - [17.16, -13.6, 4.9]
  - [24.92, -13.35, -10.62]
