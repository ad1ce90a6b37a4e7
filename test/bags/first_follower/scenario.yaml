junction: {four_way: {control_radius: 50}}
duration: 20
actuator_delay: 0.15
actuator_lag: 0.3
vehicles:
  - {id: a, route: west_left, speed: 6}
  - {id: b, route: south_straight, speed: 6}
