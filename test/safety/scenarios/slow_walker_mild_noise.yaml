# A walker crosses at 0.4 m/s, in noise of 0.2 m and 0.3 m/s. The CAV lets them cross.
# expect: collisions <= 0
# expect: interventions <= 0
# expect: emergency_brakes <= 0
vehicles:
- {id: c, route: west_straight, speed: 13.8}
obstacles:
- id: o
  kind: pedestrian
  waypoints:
  - [0.0, -20.0, -5.2]
  - [20.0, -20.0, 2.8]
perception: {position_noise: 0.2, speed_noise: 0.3}
seed: 1
duration: 12
