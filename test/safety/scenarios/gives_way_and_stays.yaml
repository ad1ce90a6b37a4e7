# A driver moves off as a CAV merges before it. Having braked, the CAV does not set off again.
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 45
actuator_lag: 0.3
vehicles:
- id: human
  kind: hdv
  route: west_straight
  depart: 0.0
  driver:
    model: scripted
    speeds:
    - [0, 5.7]
    - [8.46, 5.7]
    - [10.53, 0.0]
    - [14.47, 0.0]
    - [18.25, 5.7]
  occluded:
  - [8.6, 9.7]
- {id: crossing, route: south_right, depart: 7, speed: 9}
