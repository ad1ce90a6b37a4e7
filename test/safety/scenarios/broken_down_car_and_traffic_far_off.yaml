# A CAV passes a broken-down car, while drivers who come nowhere near either keep turning.
# expect: longest_standstill <= 5
duration: 30
junction:
  four_way: {central_area: 30, control_radius: 60, lane_width: 4, speed_limit: 11.1}
seed: 0
vehicles:
- driver:
    model: scripted
    speeds:
    - [0, 0]
  id: h
  kind: hdv
  position: 38.01
  route: west_right
  speed: 0
- {depart: 8, id: c, route: north_straight, speed: 8}
- {depart: 0, id: s0, kind: hdv, route: east_right, speed: 10}
- {depart: 5.3, id: s1, kind: hdv, route: east_right, speed: 10}
- {depart: 10.6, id: s2, kind: hdv, route: east_right, speed: 10}
- {depart: 15.9, id: s3, kind: hdv, route: east_right, speed: 10}
- {depart: 21.21, id: s4, kind: hdv, route: east_right, speed: 10}
- {depart: 26.51, id: s5, kind: hdv, route: east_right, speed: 10}
