# A walker steps out beside a creeping CAV. That one keeps to one decision, the tracker keeps the
# walker, and the CAV in the other lane stays where it is.
# expect: interventions == 0
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
  crosswalks:
  - points:
    - [3.25, -21.1]
    - [-3.25, -21.1]
    width: 2.6
  - points:
    - [16.25, 3.25]
    - [16.25, -3.25]
    width: 2.7
simulator: builtin
planner: {cost: speed_tracking, ordering: fcfs}
duration: 31
traffic:
  rate: 3352
  cav_share: 1.0
  turns: {left: 0.66, straight: 0.71, right: 0.19}
  bus_share: 0.11
  own_brake_share: 0.0
  until: 10.7
  seed: 70014
perception: {intent: known, reports_cavs: false}
actuator_lag: 0.0
reports_response_time: false
actuator_delay: 0.125
actuator_jerk: 4.27
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [6.74, 12.27, -5.8]
  - [30.11, 11.08, 6.24]
- id: rides2
  kind: cyclist
  waypoints:
  - [1.42, -4.31, 79.98]
  - [40.82, -4.31, -64.98]
  queues: true
- id: parked3
  kind: vehicle
  waypoints:
  - [0.0, -4.911, -34.885]
  - [161.0, -4.911, -34.935]
  length: 4.8
  width: 1.9
- id: at_crosswalk4
  kind: cyclist
  waypoints:
  - [5.19, -13.88, -21.66]
  - [9.68, -4.91, -21.66]
  - [20.88, -4.91, -21.66]
  - [26.71, 6.75, -21.66]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [7.58, 16.18, -8.48]
  - [12.41, 16.18, -3.91]
  - [23.35, 16.18, -3.91]
  - [34.62, 16.18, 6.75]
