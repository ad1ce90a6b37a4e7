# A CAV waits for a walker whose course leads through the box of a parked car, on a lossy link.
# known: it sets off while they are in that box, and the first profile that tells it to brake is lost
junction:
  layout: skewed
  control_radius: 80
  coverage:
  - [-37.8, -63.3]
  - [52.5, -60.0]
  - [85.9, 36.7]
  - [-6.6, 73.2]
  - [-85.4, 19.5]
  crosswalks:
  - points:
    - [3.55, 15.61]
    - [9.71, 12.86]
    width: 3.4
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 18
traffic: {rate: 3658, cav_share: 0.66, bus_share: 0.0, own_brake_share: 0.0, until: 9.8, seed: 173948}
perception: {dropout: 0.158}
actuator_lag: 0.332
reports_response_time: true
link:
  loss: 0.398
  outages:
  - [3.24, 11.32]
  - [3.8, 8.85]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [9.88, 8.78, 38.43]
  - [22.06, 18.45, 35.32]
  - [24.35, 18.45, 35.32]
  - [29.87, 22.83, 33.91]
- id: rides2
  kind: cyclist
  waypoints:
  - [1.6, 94.98, 3.1]
  - [40.53, -79.98, 3.1]
  queues: true
- id: parked3
  kind: vehicle
  waypoints:
  - [0.0, 12.276, 38.394]
  - [160.0, 12.255, 38.349]
  length: 4.8
  width: 1.9
- id: post4
  kind: unknown
  waypoints:
  - [0.0, -45.624, 4.326]
  - [160.0, -45.674, 4.326]
  length: 0.3
  width: 0.3
- id: at_crosswalk6
  kind: pedestrian
  waypoints:
  - [1.64, -2.29, 17.0]
  - [5.85, 2.45, 14.88]
  - [7.4, 2.45, 14.88]
  - [16.3, 12.45, 10.42]
