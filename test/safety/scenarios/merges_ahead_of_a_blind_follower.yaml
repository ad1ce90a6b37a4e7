# A CAV from the minor road merges ahead of a faster driver who never brakes. A stop in the
# merge does not help.
# expect: stops_in_conflict_area == 0
actuator_delay: 0.2
actuator_jerk: 2.5
actuator_lag: 0.4
duration: 12
perception: {intent: known}
vehicles:
- {id: a, position: 72.4, route: south_left, speed: 0}
- depart: 1.19
  driver:
    model: scripted
    speeds:
    - [0, 13.25]
  id: h
  kind: hdv
  route: east_straight
