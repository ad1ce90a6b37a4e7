# A driver who turns left creeps through the junction at 0.3 m/s. That is not standing and waiting.
# expect: collisions == 0
# expect: emergency_brakes == 0
# expect: stranded == 0
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 55
vehicles:
- id: human
  kind: hdv
  route: west_left
  depart: 3.25
  driver:
    model: scripted
    speeds:
    - [0, 5.5]
    - [13.02, 5.5]
    - [13.89, 0.3]
    - [20.62, 0.3]
    - [25.07, 5.5]
- {id: first, route: south_right, depart: 8, speed: 11}
- {id: second, route: south_straight, depart: 11, speed: 7}
perception: {intent: hidden}
