# A cyclist who has waited at the kerb sets off as a CAV is abreast of them, at 2.6 m/s.
# known: they ride into its side, and no excuse holds
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
  coverage:
  - [64.1, -3.2]
  - [39.5, 61.1]
  - [-31.7, 61.7]
  - [-79.2, 3.9]
  - [-39.3, -60.8]
  - [31.5, -61.3]
  crosswalks:
  - points:
    - [-12.08, -3.25]
    - [-12.08, 3.25]
    width: 2.7
  - points:
    - [11.17, 3.25]
    - [11.17, -3.25]
    width: 3.3
  - points:
    - [-3.25, 13.71]
    - [3.25, 13.71]
    width: 3.9
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 22
traffic:
  rate: 1655
  cav_share: 1.0
  turns: {left: 0.96, straight: 0.18, right: 0.2}
  bus_share: 0.153
  own_brake_share: 0.0
  until: 21.8
  seed: 177028
perception: {wrong_label_rate: 0.157, occlusion_rate: 0.019}
actuator_lag: 0.161
reports_response_time: true
actuator_delay: 0.331
actuator_jerk: 1.5
obstacles:
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [5.95, -12.67, 7.59]
  - [10.76, -12.67, 4.32]
  - [27.08, -12.67, -6.75]
- id: at_crosswalk3
  kind: cyclist
  waypoints:
  - [5.05, -12.41, 17.08]
  - [10.91, -12.41, 5.35]
  - [16.5, -12.41, 5.35]
  - [22.54, -12.41, -6.75]
- id: at_crosswalk4
  kind: cyclist
  waypoints:
  - [7.19, 11.32, -14.74]
  - [12.11, 11.32, -4.89]
  - [19.91, 11.32, -4.89]
  - [25.73, 11.32, 6.75]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [2.9, 10.2, 9.43]
  - [7.96, 10.2, 4.58]
  - [14.24, 10.2, 4.58]
  - [26.07, 10.2, -6.75]
- id: at_crosswalk7
  kind: cyclist
  waypoints:
  - [8.85, 14.3, 14.57]
  - [13.6, 4.79, 14.57]
  - [19.95, 4.79, 14.57]
  - [25.72, -6.75, 14.57]
