# A CAV's radio dies as it enters. It stops at its hold point, in plain sight, on the minor road.
# The main road should keep flowing. Only the silent car may be left when the run ends.
# expect: emergency_brakes == 0
# expect: stranded <= 1
# expect: stops <= 3
duration: 75
vehicles:
  - {id: mute, route: south_straight, speed: 10, silent: [[0.05, 999]]}
  - {id: c0, route: west_straight, depart: 2, speed: 12}
  - {id: c1, route: east_straight, depart: 5, speed: 12}
  - {id: c2, route: west_straight, depart: 8, speed: 12}
  - {id: c3, route: east_straight, depart: 11, speed: 12}
  - {id: c4, route: west_straight, depart: 14, speed: 12}
  - {id: c5, route: east_straight, depart: 17, speed: 12}
  - {id: c6, route: west_straight, depart: 20, speed: 12}
  - {id: c7, route: east_straight, depart: 23, speed: 12}
  - {id: c8, route: west_straight, depart: 26, speed: 12}
  - {id: c9, route: east_straight, depart: 29, speed: 12}
  - {id: c10, route: west_straight, depart: 32, speed: 12}
  - {id: c11, route: east_straight, depart: 35, speed: 12}
