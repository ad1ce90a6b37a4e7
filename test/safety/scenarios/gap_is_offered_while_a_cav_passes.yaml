# A driver who stands in the junction is offered a gap just as a CAV passes it. That CAV must not
# stop across its way.
# expect: collisions == 0
duration: 18
vehicles:
- id: h
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [14.64, 0]
    - [17.14, 6]
  intent: hidden
  kind: hdv
  position: 80.5
  route: east_left
  speed: 0
- {id: v0, depart: 1.9, position: 0, route: north_straight, speed: 12}
- {id: v1, depart: 5.2, position: 0, route: west_straight, speed: 12}
- {id: v2, depart: 8.5, position: 0, route: west_straight, speed: 12}
