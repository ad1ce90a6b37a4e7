# A sluggish bus's first profile brakes at once. It makes up for its response within its limits.
# expect: peak_jerk <= 1.5
actuator_delay: 0.4
actuator_lag: 0.8
actuator_jerk: 1.5
duration: 40
vehicles:
  - {id: bus, route: west_left, position: 10, speed: 10, length: 12, width: 2.5}
  - {id: car, route: east_straight, position: 10, speed: 10}
  - {id: c2, route: south_left, position: 10, speed: 10}
