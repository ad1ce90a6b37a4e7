# A sluggish bus is past its line when a driver, whose route is unknown, runs an all-way stop.
# expect: interventions == 0
junction: {right_of_way: all_way_stop}
duration: 12
seed: 8521
perception: {intent: hidden}
vehicles:
- {id: a, route: south_left, position: 40, speed: 4, reference_speed: 6.3, length: 12,
  width: 2.5}
- id: h
  kind: hdv
  route: east_straight
  position: 30
  speed: 10.07
  depart: 3.26
  driver: {model: human, yields: false, critical_gap: 4.5, acceleration: 1.95, lateral_acceleration: 2.68}
actuator_delay: 0.4
actuator_lag: 0.8
actuator_jerk: 1.5
