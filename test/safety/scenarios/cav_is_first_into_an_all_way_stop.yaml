# A driver moves off from its stop while a CAV is crossing, and means to pass behind it. A CAV that
# stopped for it would lock the two.
# expect: collisions == 0
# expect: stops_in_conflict_area == 0
# expect: emergency_brakes == 0
junction: {four_way: {}, right_of_way: all_way_stop}
duration: 14
vehicles:
- {id: cav, route: north_straight, position: 71.5, speed: 0}
- id: driver
  kind: hdv
  route: east_straight
  position: 72
  speed: 0
  depart: 1
  driver: {model: scripted, speeds: [[0, 0], [1.6, 0], [2.6, 2], [5.1, 2], [9.1, 9]]}
