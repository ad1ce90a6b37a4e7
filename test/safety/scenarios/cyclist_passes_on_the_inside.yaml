# A cyclist on the lane's edge overtakes a slow CAV that gives way to it, 0.65 m from its side.
# expect: emergency_brakes == 0
# expect: stranded == 0
vehicles:
- id: c
  route: west_right
  speed: 4
  position: 50
  limits: {max_speed: 4.17, max_acceleration: 1, max_braking: 1, max_lateral_acceleration: 1}
obstacles:
- id: o
  kind: cyclist
  waypoints:
  - [0.0, -62.0, -3.9]
  - [25.0, 88.0, -3.9]
duration: 40
