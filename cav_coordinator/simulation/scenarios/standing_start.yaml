description: Four CAVs stand at the central area at once, with no order given.
vehicles:
  - {id: w, kind: cav, route: west_left, position: 72, speed: 0}
  - {id: s, kind: cav, route: south_straight, position: 72, speed: 0}
  - {id: e, kind: cav, route: east_straight, position: 72, speed: 0}
  - {id: n, kind: cav, route: north_left, position: 72, speed: 0}
