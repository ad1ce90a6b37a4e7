# A blind driver stands past its line to turn left, and moves off once an oncoming CAV has stopped for it.
# known: it brakes for the driver, and comes to rest in its way
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 21
vehicles:
- id: human
  kind: hdv
  route: east_left
  position: 56.75
  speed: 0
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [15.27, 0]
    - [20.72, 6]
- {id: third, route: west_straight, depart: 6.3, speed: 11.1}
