# A CAV in a queue has its nose on the course of a walker who appears.
# known: it keeps giving way, though the queue moves on in time for it to clear
junction: {layout: roundabout, control_radius: 80}
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 19
traffic: {rate: 3438, cav_share: 0.67, bus_share: 0.095, own_brake_share: 0.0, until: 10.5, seed: 120635}
perception: {intent: hidden, reports_cavs: false}
actuator_lag: 0.0
reports_response_time: false
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [11.31, -11.77, 34.79]
  - [20.8, 2.26, 33.46]
  - [26.45, 2.26, 33.46]
  - [29.55, 6.84, 33.02]
- id: waits2
  kind: pedestrian
  waypoints:
  - [8.57, 13.16, -24.24]
  - [13.31, 6.92, -19.52]
  - [42.67, 6.92, -19.52]
  - [47.42, 13.16, -24.24]
- id: rides3
  kind: cyclist
  waypoints:
  - [12.75, 39.99, -26.89]
  - [20.98, 36.81, 6.86]
- id: post4
  kind: unknown
  waypoints:
  - [0.0, 4.289, -33.813]
  - [160.0, 4.289, -33.763]
  length: 0.3
  width: 0.3
