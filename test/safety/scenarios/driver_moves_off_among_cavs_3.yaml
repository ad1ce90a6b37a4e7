# A blind driver on the major road has stood from the start, and moves off as CAVs pass it.
# known: they touch, and no excuse holds
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 22
actuator_lag: 0.4
vehicles:
- id: human
  kind: hdv
  route: east_right
  position: 52.75
  speed: 0
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [17.22, 0]
    - [19.7, 4]
- id: first
  route: south_left
  depart: 0.6
  speed: 10.3
  limits: {max_speed: 10.3}
- {id: second, route: north_right, depart: 5.04, speed: 10}
- {id: third, route: south_straight, depart: 5, speed: 11}
perception: {intent: hidden}
link: {delay: 0.22}
