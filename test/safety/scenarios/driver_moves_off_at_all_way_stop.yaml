# A driver who stopped first creeps off, and then goes at full throttle. It keeps its turn while it
# creeps, though it could still stop.
# expect: collisions == 0
# expect: emergency_brakes == 0
# expect: stranded == 0
junction: {four_way: {}, right_of_way: all_way_stop}
duration: 30
actuator_delay: 0.2
actuator_lag: 0.4
vehicles:
- id: human
  kind: hdv
  route: west_straight
  position: 72.2
  speed: 0
  driver: {model: scripted, speeds: [[0, 0], [2, 0], [3, 0.8], [5, 0.8], [8, 9.8]]}
- {id: cav, route: south_straight, position: 72.4, speed: 0, depart: 0.7}
