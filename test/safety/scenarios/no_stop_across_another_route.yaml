# A driver with hidden intent moves off as a CAV turns before it. The CAV could stop for a driver
# who turns right, but would then stand across the way of one who goes straight. So it clears.
# expect: collisions == 0
# expect: stranded == 0
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 75}
duration: 45
vehicles:
- id: human
  kind: hdv
  route: west_straight
  depart: 2
  driver:
    model: scripted
    speeds:
    - [0, 7.8]
    - [7.56, 7.8]
    - [11.21, 0.0]
    - [17.47, 0.0]
    - [20.57, 7.8]
- {id: first, route: east_left, depart: 5, speed: 12}
perception: {intent: hidden}
