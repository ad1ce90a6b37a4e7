# A 30 cm post stands wholly outside the 4 m lane, 1.1 m from the side of a passing CAV.
# expect: emergency_brakes == 0
# expect: stranded == 0
duration: 60
vehicles: [{id: cav, route: west_straight, speed: 13}]
obstacles:
  - {id: post, kind: unknown, length: 0.3, width: 0.3, waypoints: [[0, -30, -4.2], [99, -30, -4.2]]}
