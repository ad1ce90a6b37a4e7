# A blind driver speeds up into its left turn, while a CAV makes its own.
# known: it brakes for the driver, and comes to rest in its way
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 75}
duration: 23
reports_response_time: false
vehicles:
- id: human
  kind: hdv
  route: north_left
  depart: 0.5
  driver:
    model: scripted
    speeds:
    - [0, 6.5]
    - [8.41, 6.5]
    - [9.5, 0.0]
    - [14.49, 0.0]
    - [18.77, 6.5]
- id: first
  route: east_left
  depart: 6.22
  speed: 6
  limits: {max_speed: 6.06}
perception: {intent: hidden}
