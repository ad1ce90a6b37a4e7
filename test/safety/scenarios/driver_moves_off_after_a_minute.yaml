# A blind driver with priority stands for a minute, and then moves off between two CAVs.
# known: past max_wait, CAVs pass it in a row, and the first counts as its reason to stand
duration: 63
vehicles:
- id: h
  kind: hdv
  route: west_straight
  position: 78.87
  speed: 0
  intent: hidden
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [59.93, 0]
    - [62.38, 6]
- {id: v0, route: south_left, depart: 48.36, position: 0, speed: 12}
- {id: v1, route: south_left, depart: 51.55, position: 0, speed: 12}
