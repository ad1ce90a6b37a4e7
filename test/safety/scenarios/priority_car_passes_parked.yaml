# A driver with priority keeps a steady speed past a car parked on the kerb. The CAV on the minor road
# must wait outside, as it does when the parked car is not there.
# expect: emergency_brakes == 0
# expect: stranded == 0
# expect: stops_in_conflict_area == 0
duration: 40
vehicles:
  - {id: cav, route: south_straight, position: 73, speed: 0, depart: 6}
  - {id: driver, kind: hdv, route: west_straight, depart: 4.3, driver: {model: scripted, speeds: [[0, 13.8]]}}
obstacles: [{id: parked, kind: vehicle, waypoints: [[0, -50, -4.4], [99, -50, -4.4]]}]
