description: The paper's Scenario 1. Three CAVs cross the path of a human who turns left.
planner: {cost: speed_tracking}
order: ["4", "2", "3", "1"]
vehicles:
  - {id: "1", kind: cav, route: east_left, position: 10, speed: 11.111, reference_speed: 11.111}
  - {id: "2", kind: cav, route: north_straight, position: 15, speed: 11.667, reference_speed: 11.667}
  - {id: "3", kind: cav, route: south_straight, position: 20, speed: 12.222, reference_speed: 12.222}
  - id: "4"
    kind: hdv
    route: west_left
    position: 25
    speed: 12.778
    driver:
      model: scripted
      speeds: [[0, 12.778], [5.4, 5.8], [10.2, 5.8], [13, 9.5], [17, 12.5]]
      offsets: [[25, 0], [85, 0.8], [110, 0.8], [170, 0]]
