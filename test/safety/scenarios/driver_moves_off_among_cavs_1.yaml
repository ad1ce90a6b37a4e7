# A blind driver on the major road has stood from the start, and moves off as CAVs pass it.
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 17
vehicles:
- id: human
  kind: hdv
  route: east_straight
  position: 52.6
  speed: 0
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [11.89, 0]
    - [17.93, 11]
- id: second
  route: south_straight
  depart: 7
  speed: 10
  limits: {max_speed: 10}
- {id: third, route: south_right, depart: 1.0, speed: 11}
