# A blind driver with priority stands for 5 s, and moves off a second after a CAV has.
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 19
reports_response_time: false
vehicles:
- id: human
  kind: hdv
  route: west_straight
  depart: 3
  driver:
    model: scripted
    speeds:
    - [0, 7.9]
    - [8.42, 7.9]
    - [9.74, 0.0]
    - [14.89, 0.0]
    - [19.57, 7.9]
- {id: first, route: south_left, depart: 5.7, speed: 11}
