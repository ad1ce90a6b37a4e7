# A walker crosses at 0.39 m/s, and perception is exact. The CAV lets them cross.
# expect: collisions <= 0
# expect: interventions <= 0
# expect: emergency_brakes <= 0
vehicles:
- {id: c, route: west_straight, speed: 13}
obstacles:
- id: o
  kind: pedestrian
  waypoints:
  - [0.0, -10.0, -5.462]
  - [20.0, -10.0, 2.338]
duration: 12
actuator_lag: 0.4
