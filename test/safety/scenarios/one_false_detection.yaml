# A vehicle shows in one scan, and later scans see the place empty.
# expect: max_delay <= 4
duration: 50
vehicles:
  - {id: cav, route: west_straight, speed: 13.889}
obstacles:
  - {id: ghost, kind: vehicle, waypoints: [[2.96, -22, -2], [3.04, -22, -2]]}
