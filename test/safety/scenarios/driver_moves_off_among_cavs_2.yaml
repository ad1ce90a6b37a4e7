# A blind driver on the major road has stood from the start, and moves off as CAVs pass it.
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 16
vehicles:
- id: human
  kind: hdv
  route: east_right
  position: 53.11
  speed: 0
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [10.98, 0]
    - [13.12, 4]
- {id: first, route: south_straight, depart: 7, speed: 11}
- {id: third, route: north_straight, depart: 4, speed: 11}
link: {delay: 0.3}
