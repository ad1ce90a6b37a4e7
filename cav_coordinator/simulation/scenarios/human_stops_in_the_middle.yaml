description: A human stalls across the northbound lane for 15 s. One CAV follows it; two must cross behind it.
vehicles:
  - id: human
    kind: hdv
    route: west_straight
    position: 40
    speed: 10
    driver: {model: scripted, speeds: [[0, 10], [3.2, 10], [7.2, 0], [22.2, 0], [29.2, 12]]}
  - {id: behind, kind: cav, route: west_straight, position: 15, speed: 10}
  - {id: across, kind: cav, route: south_straight, position: 18, speed: 10}
  - {id: queued, kind: cav, route: south_straight, position: 0, speed: 10}
