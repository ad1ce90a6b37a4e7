# A walker crosses at 0.73 m/s in noise, and half the scans show them backwards.
# expect: collisions <= 0
# expect: interventions <= 0
# expect: emergency_brakes <= 0
vehicles:
- {id: c, route: west_straight, speed: 13.8}
obstacles:
- id: o
  kind: pedestrian
  waypoints:
  - [0.0, -20.0, -6.0]
  - [15.0, -20.0, 5.0]
perception: {position_noise: 0.3, speed_noise: 0.3, heading_flips: 0.5}
seed: 0
duration: 12
