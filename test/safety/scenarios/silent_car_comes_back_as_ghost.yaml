# A CAV loses its radio, crosses on its commitment and drives away. Seconds later another turns left
# through an empty junction, with nothing to brake for.
# expect: stranded == 0
# expect: emergency_brakes == 0
# expect: stops_in_conflict_area == 0
duration: 45
vehicles:
  - {id: mute, route: south_straight, position: 20, speed: 10, silent: [[0.2, 999]]}
  - {id: turner, route: east_left, depart: 5, speed: 12}
