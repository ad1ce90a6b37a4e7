description: A human on the minor road, ordered second, speeds up instead of yielding.
order: [cav, human]
vehicles:
  - {id: cav, kind: cav, route: west_straight, position: 5, speed: 13.8}
  - id: human
    kind: hdv
    route: south_straight
    position: 10
    speed: 8
    driver: {model: scripted, speeds: [[0, 8], [3, 13.8]]}
