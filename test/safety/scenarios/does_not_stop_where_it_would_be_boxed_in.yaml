# A driver with priority, who may wait inside the junction to turn, appears after a CAV set off.
# expect: stops_in_conflict_area == 0
duration: 12
perception: {intent: hidden}
vehicles:
- {id: a, position: 72.4, route: south_left, speed: 0}
- depart: 1.05
  driver:
    model: scripted
    speeds:
    - [0, 11.9]
    - [3.05, 11.9]
    - [5.05, 15.9]
  id: h
  kind: hdv
  route: west_straight
