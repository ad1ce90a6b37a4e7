# An oncoming car leaves the sweep of a bus that turns towards it, and so is no threat.
# expect: interventions == 0
# expect: stranded == 0
duration: 39
junction: {four_way: {lane_width: 3.25, central_area: 16, control_radius: 60, speed_limit: 8.3}}
actuator_delay: 0.2
actuator_lag: 0.4
actuator_jerk: 2.5
vehicles:
  - {id: bus, route: west_right, position: 15, speed: 7, length: 12, width: 2.5}
  - {id: car, route: south_left, position: 25, speed: 7}
  - {id: car2, route: south_straight, position: 8, speed: 7}
  - {id: h, kind: hdv, route: east_straight, position: 5, speed: 7}
