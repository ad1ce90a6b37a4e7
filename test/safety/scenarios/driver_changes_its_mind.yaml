# A driver with priority stops for a CAV that is past its line, and then rolls on across its path
# after all, more slowly than the CAV sets off. The CAV lets it through.
# expect: collisions == 0
# expect: stranded == 0
# vary: vehicles.1.driver.speeds.3.0 9.5 10.7
duration: 40
vehicles:
- {id: cav, route: south_left, position: 73.1, speed: 0}
- id: driver
  kind: hdv
  route: west_straight
  position: 20
  driver: {model: scripted, speeds: [[0, 14], [1.75, 14], [5.75, 0], [9, 0], [24, 13]]}
