# Two drivers stand for good. Gaps offered to them in turn must not stall a CAV.
# expect: stranded == 2
duration: 45
planner: {max_wait: 20}
vehicles:
  - {id: g, kind: hdv, route: south_straight, position: 77, driver: {model: scripted, speeds: [[0, 0]]}}
  - {id: h, kind: hdv, route: north_straight, position: 64, driver: {model: scripted, speeds: [[0, 2], [6,2], [7, 0]]}}
  - {id: a, route: west_straight, depart: 6, speed: 10}
