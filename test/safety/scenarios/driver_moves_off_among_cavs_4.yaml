# A blind driver on the major road has stood from the start, and moves off as CAVs pass it.
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 75}
duration: 20
reports_response_time: false
vehicles:
- id: human
  kind: hdv
  route: east_straight
  position: 61.31
  speed: 0
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [12.86, 0]
    - [17.47, 13]
- {id: second, route: south_left, depart: 5, speed: 13}
- {id: third, route: south_right, depart: 4, speed: 14}
perception: {intent: hidden}
