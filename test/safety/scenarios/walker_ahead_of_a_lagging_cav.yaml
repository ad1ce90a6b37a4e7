# A fast walker appears ahead of a CAV that lags and hears late. It goes first or stops clear.
# expect: collisions <= 0
# vary: vehicles.0.depart 0.7 0.9
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 75}
duration: 9
actuator_lag: 0.5
vehicles:
- {id: first, route: west_straight, depart: 0.7, speed: 14}
obstacles:
- id: walker
  waypoints:
  - [1.52, -22.17, -10.84]
  - [9.03, -22.17, 2.0]
  - [11.77, -22.17, 2.0]
  - [14.69, -22.17, 7.0]
perception: {position_noise: 0.1}
link: {delay: 0.4}
