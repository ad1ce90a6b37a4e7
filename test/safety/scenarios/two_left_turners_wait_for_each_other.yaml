# Two of SUMO's drivers stand in the junction, each to turn left, for good.
# expect: stranded == 0
# known: only the two drivers could end it
junction:
  four_way: {lane_width: 3.6, central_area: 24, speed_limit: 11.1, control_radius: 75}
  crosswalks:
  - points:
    - [-14.14, -3.61]
    - [-14.14, 3.61]
    width: 3.6
  - points:
    - [14.9, 3.61]
    - [14.9, -3.61]
    width: 3.8
simulator: sumo
planner: {cost: travel_time, ordering: fcfs}
duration: 160
traffic:
  rate: 3701
  cav_share: 0.37
  turns: {left: 0.7, straight: 0.51, right: 0.39}
  own_brake_share: 0.184
  until: 9.7
  seed: 150158
perception: {intent: known, reports_cavs: true}
actuator_lag: 0.0
reports_response_time: true
obstacles:
- id: at_crosswalk1
  kind: pedestrian
  waypoints:
  - [1.36, -13.35, 12.74]
  - [5.88, -13.35, 4.68]
  - [160, -13.35, 4.68]
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [6.11, 14.18, 7.23]
  - [11.98, 14.18, 4.84]
  - [23.32, 14.18, 4.84]
  - [52.56, 14.18, -7.11]
- id: at_crosswalk3
  kind: pedestrian
  waypoints:
  - [0.69, 14.32, 7.65]
  - [5.96, 14.32, 4.71]
  - [12.17, 14.32, 4.71]
  - [33.36, 14.32, -7.11]
