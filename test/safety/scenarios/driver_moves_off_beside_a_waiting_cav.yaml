# A blind driver with priority has stood for 14 s, and moves off into a CAV that is passing it.
# known: it has under 1.5 s of notice, but a CAV in the next lane counts as the reason to stand
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 17
reports_response_time: false
vehicles:
- id: human
  kind: hdv
  route: east_right
  position: 52.68
  speed: 0
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [14.04, 0]
    - [16.02, 4]
- {id: first, route: west_left, depart: 0.4, speed: 11.1}
- {id: second, route: west_straight, depart: 2.83, speed: 11}
- {id: third, route: north_straight, depart: 6, speed: 11}
perception: {intent: hidden}
link: {delay: 0.1}
