# Three buses and a car come at once, and each bus sweeps a stop line. None waits in another's way.
# expect: collisions == 0
# expect: stranded == 0
# expect: interventions == 0
junction:
  four_way: {lane_width: 3.5, central_area: 14, control_radius: 60}
duration: 70
vehicles:
- {id: a, route: west_left, position: 15, speed: 8, length: 12, width: 2.55}
- {id: b, route: north_right, position: 15, speed: 8, length: 12, width: 2.55}
- {id: c, route: south_left, position: 15, speed: 8, length: 12, width: 2.55}
- {id: car, route: east_left, position: 15, speed: 8}
