description: A 12 m bus and three cars, one of which arrives well over its reference speed.
vehicles:
  - {id: bus, kind: cav, route: south_left, position: 30, speed: 9, length: 12, width: 2.55}
  - {id: a, kind: cav, route: north_straight, position: 5, speed: 11}
  - {id: b, kind: cav, route: east_straight, position: 0, speed: 13.5, reference_speed: 8}
  - {id: c, kind: cav, route: west_left, position: 25, speed: 10}
