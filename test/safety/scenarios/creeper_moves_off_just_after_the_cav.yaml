# A blind driver with priority all but stands for 5 s, and moves off a second after a CAV has.
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 22
actuator_lag: 0.2
reports_response_time: false
vehicles:
- id: human
  kind: hdv
  route: west_left
  depart: 0.0
  driver:
    model: scripted
    speeds:
    - [0, 4.1]
    - [10.84, 4.1]
    - [12.46, 0.1]
    - [17.68, 0.1]
    - [20.15, 4.1]
  occluded:
  - [6, 12]
- {id: crossing, route: north_left, depart: 8.5, speed: 9}
