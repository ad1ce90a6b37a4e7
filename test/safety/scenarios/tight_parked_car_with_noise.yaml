# A car is parked 0.22 m from the path of a CAV, and its estimate wavers. The CAV creeps past.
# expect: emergency_brakes <= 0
# expect: stops <= 0
vehicles:
- {id: c, route: west_straight, speed: 13}
obstacles:
- id: o
  kind: vehicle
  waypoints:
  - [0.0, -40.0, -3.75]
  - [99.0, -39.999, -3.75]
junction:
  four_way: {lane_width: 3.25}
perception: {position_noise: 0.15, speed_noise: 0.2}
duration: 15
