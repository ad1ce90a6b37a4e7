# A blind driver crosses the junction as a CAV does.
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 75}
duration: 13
reports_response_time: false
vehicles:
- id: human
  kind: hdv
  route: north_straight
  depart: 2.75
  driver:
    model: scripted
    speeds:
    - [0, 13.1]
    - [6.08, 13.1]
    - [10.2, 0.0]
    - [16.95, 0.0]
    - [24.36, 13.1]
- {id: first, route: east_straight, depart: 2.6, speed: 14}
