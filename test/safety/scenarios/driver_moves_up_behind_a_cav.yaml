# A driver with priority stops for a CAV that is past its line, and moves up as that sets off. The
# CAV does not take that for a change of mind.
# expect: collisions == 0
# expect: emergency_brakes == 0
# expect: stops_in_conflict_area == 0
# expect: stranded == 0
simulator: sumo
duration: 40
vehicles:
- {id: cav, route: south_right, position: 73.1, speed: 0}
- {id: driver, kind: hdv, route: west_straight, position: 20, speed: 14}
