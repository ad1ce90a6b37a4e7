# A car turns past a standing bus. It grazes the bus's sweep, and does not come head-on.
# expect: interventions == 0
duration: 30
seed: 19
junction:
  four_way: {central_area: 14, lane_width: 3.25, control_radius: 60}
actuator_delay: 0.4
actuator_lag: 0.8
actuator_jerk: 1.5
vehicles:
- id: w0
  route: west_straight
  position: 47.0
  speed: 0
  silent:
  - [2.5, 5.5]
- id: w1
  route: west_left
  position: 39.7
  speed: 0
  silent:
  - [3.7, 6.7]
- {id: n0, route: north_right, position: 41.3, speed: 0, length: 12, width: 2.5}
- {id: n1, route: north_left, position: 30.4, speed: 0}
