# A blind driver stops halfway through its left turn, and goes on as a CAV merges before it.
# known: it sets off once the driver stands, and then stops in the way
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 20
vehicles:
- id: human
  kind: hdv
  route: north_left
  depart: 1.5
  driver:
    model: scripted
    speeds:
    - [0, 4.8]
    - [13.45, 4.8]
    - [14.25, 0.0]
    - [16.83, 0.0]
    - [20.71, 4.8]
- {id: first, route: south_right, depart: 8.0, speed: 11}
