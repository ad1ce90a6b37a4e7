# A walker crosses at 0.4 m/s, which is less than the noise of their reported speed.
# expect: collisions <= 0
# expect: interventions <= 0
# expect: emergency_brakes <= 0
vehicles:
- {id: c, route: west_straight, speed: 13}
obstacles:
- id: o
  kind: pedestrian
  waypoints:
  - [0.0, -10.0, -5.24]
  - [14.0, -10.0, 0.36]
perception: {position_noise: 0.3, speed_noise: 0.5}
duration: 12
