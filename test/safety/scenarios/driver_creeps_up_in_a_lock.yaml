# A driver with priority has stopped for a CAV that is past its line, and creeps up on it ever after.
# The CAV that sets off does not take that for a change of mind.
# expect: collisions == 0
# expect: mean_cav_delay <= 5
duration: 25
vehicles:
- {id: cav, route: north_straight, position: 78, speed: 0}
- id: driver
  kind: hdv
  route: east_straight
  position: 77
  speed: 0.28
  driver: {model: scripted, speeds: [[0, 0.28]]}
