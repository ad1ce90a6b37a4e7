# A driver with priority stands until a CAV has crossed, and moves off behind it. The next CAV must
# not count on its waiting.
# expect: collisions == 0
actuator_delay: 0.2
actuator_jerk: 2.5
actuator_lag: 0.4
duration: 16
vehicles:
- id: h
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [10.57, 0]
    - [13.28, 6]
  intent: known
  kind: hdv
  position: 81.3
  route: west_left
  speed: 0
- {id: v0, depart: 1.4, position: 0, route: north_left, speed: 12}
- {id: v1, depart: 4.1, position: 0, route: north_left, speed: 12}
- {id: v2, depart: 6.7, position: 0, route: north_left, speed: 12}
