# A slow CAV turns right across a cycle track. The cyclist is in view throughout.
# expect: emergency_brakes == 0
# expect: stranded == 0
# vary: vehicles.0.position 38 42 46 50 54 58
duration: 60
vehicles:
  - {id: cav, route: west_right, position: 50, speed: 4,
     limits: {max_speed: 4.17, max_acceleration: 1, max_braking: 1, max_lateral_acceleration: 1}}
obstacles:
  - {id: cyclist, kind: cyclist, waypoints: [[0, -71, -6.5], [20, 49, -6.5]]}
