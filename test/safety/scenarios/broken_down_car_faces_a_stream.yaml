# A broken-down car on the major road faces a car every 6 s, and CAVs wait to cross before it.
# expect: longest_standstill <= 60
# known: it may be waiting to turn left, so it is not passed until the stream ends
duration: 80
junction:
  four_way: {central_area: 30, control_radius: 60, lane_width: 4, speed_limit: 11.1}
perception: {intent: hidden, position_noise: 0.15, speed_noise: 0.2}
seed: 5
vehicles:
- driver:
    model: scripted
    speeds:
    - [0, 0]
  id: h
  kind: hdv
  position: 38.87
  route: west_straight
  speed: 0
- {depart: 1, id: c0, route: south_straight, speed: 8}
- {depart: 5, id: c1, route: north_straight, speed: 8}
- {depart: 9, id: c2, route: south_straight, speed: 8}
- {depart: 0, id: s0, kind: hdv, route: east_right, speed: 10}
- {depart: 5.99, id: s1, kind: hdv, route: east_right, speed: 10}
- {depart: 11.76, id: s2, kind: hdv, route: east_right, speed: 10}
- {depart: 18.5, id: s3, kind: cav, route: east_right, speed: 10}
- {depart: 24.06, id: s4, kind: cav, route: east_right, speed: 10}
- {depart: 29.94, id: s5, kind: cav, route: east_right, speed: 10}
- {depart: 36.03, id: s6, kind: hdv, route: east_right, speed: 10}
- {depart: 41.68, id: s7, kind: cav, route: east_right, speed: 10}
- {depart: 48.53, id: s8, kind: hdv, route: east_right, speed: 10}
- {depart: 55.07, id: s9, kind: hdv, route: east_right, speed: 10}
- {depart: 61.01, id: s10, kind: cav, route: east_right, speed: 10}
- {depart: 65.95, id: s11, kind: hdv, route: east_right, speed: 10}
