# A CAV is queued behind a driver who stands in the junction, for another CAV past its line or for
# no reason. That other one can go only once the queued one gives up its rank.
# vary: vehicles.2.position 74.5 72
# expect: collisions == 0
# expect: served == 1
duration: 35
vehicles:
- id: human
  kind: hdv
  route: west_straight
  position: 68
  speed: 5
  driver: {model: scripted, speeds: [[0, 5], [3, 5], [4, 0]]}
- {id: queued, route: west_straight, position: 56, speed: 5}
- {id: waiting, route: south_straight, position: 74.5, speed: 0, depart: 5}
