# An oncoming driver who stood in the junction goes on as a CAV turns left before it. The CAV can
# no longer stop short of the zone, but it can stop short of the driver's own line.
# expect: collisions == 0
# expect: stranded == 0
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 75}
duration: 45
reports_response_time: false
vehicles:
- id: human
  kind: hdv
  route: north_straight
  depart: 2
  driver:
    model: scripted
    speeds:
    - [0, 8.3]
    - [9.48, 8.3]
    - [10.87, 0.0]
    - [14.99, 0.0]
    - [18.5, 8.3]
- {id: first, route: south_left, depart: 9, speed: 11}
