# A blind walker passes through a CAV that stands. It is wholly at rest, and the walker is not
# taken for its image, so its last resort has nothing to do.
# expect: interventions == 0
junction:
  layout: t_junction
  control_radius: 80
  crosswalks:
  - points:
    - [3.39, -39.98]
    - [-3.39, -39.98]
    width: 3.0
simulator: builtin
planner: {cost: travel_time, ordering: fcfs}
duration: 28
traffic: {rate: 2005, cav_share: 1.0, bus_share: 0.0, own_brake_share: 0.266, until: 18.0, seed: 50301}
perception: {intent: hidden, reports_cavs: true}
actuator_lag: 0.478
reports_response_time: false
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [17.33, 7.27, 8.93]
  - [34.51, 10.01, -6.7]
- id: crosses2
  kind: pedestrian
  waypoints:
  - [22.91, 10.41, -7.35]
  - [36.34, 8.8, 1.92]
  - [39.94, 8.8, 1.92]
  - [46.51, 8.01, 6.46]
- id: waits3
  kind: pedestrian
  waypoints:
  - [15.51, -10.48, 12.01]
  - [21.35, -10.94, 4.28]
  - [36.96, -10.94, 4.28]
  - [42.8, -10.48, 12.01]
- id: parked4
  kind: vehicle
  waypoints:
  - [0.0, 35.127, 5.06]
  - [168.0, 35.077, 5.06]
  length: 4.8
  width: 1.9
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [17.39, 10.39, -39.6]
  - [22.9, 4.2, -39.6]
  - [29.44, 4.2, -39.6]
  - [39.32, -6.89, -39.6]
- id: at_crosswalk6
  kind: pedestrian
  waypoints:
  - [7.32, -7.58, -38.91]
  - [12.12, -4.51, -38.91]
  - [16.25, -4.51, -38.91]
  - [34.13, 6.89, -38.91]
