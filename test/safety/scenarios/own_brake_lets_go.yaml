# A committed CAV stands by its own brake, and another is committed across it meanwhile.
# Once the brake lets go, it waits for that one.
# expect: interventions == 0
# expect: emergency_brakes == 0
# expect: stranded == 0
vehicles:
- id: a
  route: north_straight
  speed: 10
  position: 20
  own_brakes:
  - [3.75, 13.35]
- {id: b, route: east_straight, speed: 13.8, depart: 9}
junction:
  four_way: {central_area: 12, lane_width: 3.5}
duration: 55
actuator_lag: 0
