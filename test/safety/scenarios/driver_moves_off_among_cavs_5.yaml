# A driver who has stood at its line moves off as CAVs pass it.
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 15
vehicles:
- id: human
  kind: hdv
  route: east_left
  position: 53.27
  speed: 0
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [8.54, 0]
    - [11.32, 6]
- {id: first, route: west_straight, depart: 3.1, speed: 11}
- {id: second, route: west_left, depart: 3, speed: 11}
- {id: third, route: south_right, depart: 2, speed: 11}
