description: An oncoming human turns left across a CAV. Perception does not say where it is going.
vehicles:
  - {id: cav, kind: cav, route: east_straight, position: 0, speed: 12, reference_speed: 12}
  - id: human
    kind: hdv
    route: west_left
    position: 50
    speed: 8
    intent: hidden
    driver: {model: scripted, speeds: [[0, 8], [1, 8], [4, 4], [11, 4], [15, 12]]}
