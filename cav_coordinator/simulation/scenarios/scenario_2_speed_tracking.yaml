description: The paper's Scenario 2 under the speed-tracking cost, with six CAVs and two humans.
planner: {cost: speed_tracking}
order: ["3", "6", "8", "1", "2", "5", "7", "4"]
vehicles:
  - {id: "1", kind: cav, route: west_left, position: 25, speed: 9.444}
  - {id: "2", kind: cav, route: west_straight, position: 10, speed: 8.889}
  - {id: "3", kind: cav, route: south_left, position: 30, speed: 11.667}
  - {id: "4", kind: cav, route: south_left, position: 0, speed: 11.111}
  - {id: "5", kind: cav, route: east_straight, position: 20, speed: 10.556}
  - {id: "6", kind: cav, route: north_straight, position: 30, speed: 12.778}
  - {id: "7", kind: hdv, route: east_straight, position: 5, speed: 10.0, driver: {model: follow}}
  - {id: "8", kind: hdv, route: north_straight, position: 15, speed: 12.222, driver: {model: follow}}
