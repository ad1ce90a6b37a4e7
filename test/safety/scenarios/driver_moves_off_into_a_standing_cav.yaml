# A sluggish CAV stands in the junction for a cyclist at its exit. One of SUMO's drivers moves off
# into its rear.
junction:
  layout: t_junction
  control_radius: 80
  crosswalks:
  - points:
    - [-35.17, -3.51]
    - [-35.17, 3.5]
    width: 2.8
  - points:
    - [3.4, -12.08]
    - [-3.39, -12.35]
    width: 3.8
  - points:
    - [10.46, 3.5]
    - [10.97, -3.57]
    width: 3.7
simulator: sumo
planner: {cost: travel_time, ordering: fcfs}
duration: 15
traffic: {rate: 2714, cav_share: 0.72, own_brake_share: 0.0, until: 13.3, seed: 110804}
perception: {intent: known, reports_cavs: false}
actuator_lag: 0.8
reports_response_time: true
actuator_delay: 0.37
actuator_jerk: 1.8
obstacles:
- id: at_crosswalk1
  kind: pedestrian
  waypoints:
  - [0.66, -35.03, -12.1]
  - [5.87, -35.03, -4.61]
  - [163, -35.03, -4.61]
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [0.83, -11.92, -13.33]
  - [5.02, -4.65, -13.04]
  - [11.42, -4.65, -13.04]
  - [18.08, 6.92, -12.58]
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [6.12, 8.97, -12.48]
  - [11.76, 4.46, -12.66]
  - [19.46, 4.46, -12.66]
  - [33.65, -6.86, -13.11]
- id: at_crosswalk4
  kind: pedestrian
  waypoints:
  - [7.8, 11.4, -12.18]
  - [11.8, 4.69, -12.44]
  - [13.7, 4.69, -12.44]
  - [20.59, -6.87, -12.9]
- id: at_crosswalk5
  kind: cyclist
  waypoints:
  - [6.14, 10.42, -15.93]
  - [11.37, 9.67, -5.5]
  - [17.15, 9.67, -5.5]
  - [23.36, 8.78, 6.89]
