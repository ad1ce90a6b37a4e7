# A driver creeps on so slowly that it seems to be in a lock with a CAV. It will be in the way
# before that CAV could be gone.
# expect: collisions == 0
duration: 12
vehicles:
- id: h
  kind: hdv
  route: west_straight
  position: 82.54
  speed: 0.27
  intent: known
  driver:
    model: scripted
    speeds:
    - [0, 0.27]
- {id: v0, route: north_straight, position: 75.12, speed: 0}
