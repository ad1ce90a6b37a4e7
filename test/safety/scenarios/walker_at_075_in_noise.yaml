# A walker crosses at 0.75 m/s in noise, ahead of a CAV that lags.
# expect: collisions <= 0
# expect: interventions <= 0
# expect: emergency_brakes <= 0
vehicles:
- {id: c, route: west_straight, speed: 13.8}
obstacles:
- id: o
  kind: pedestrian
  waypoints:
  - [0.0, -20.0, -6.275]
  - [20.0, -20.0, 8.725]
perception: {position_noise: 0.3, speed_noise: 0.3, heading_flips: 0}
seed: 0
duration: 12
actuator_lag: 0.3
