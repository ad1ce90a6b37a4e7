# A car is parked outside a narrow lane, and perception is noisy.
# expect: stranded == 0
# expect: emergency_brakes == 0
# vary: seed 0 1 2 3
duration: 30
junction: {four_way: {lane_width: 3.25}}
perception: {position_noise: 0.15, speed_noise: 0.2}
vehicles:
  - {id: c, route: west_straight, speed: 13.889}
obstacles:
  - {id: p, kind: vehicle, waypoints: [[0, -40, -4.25], [30, -39.999, -4.25]]}
