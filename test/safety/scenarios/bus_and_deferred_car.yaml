# A car past `max_vehicles` holds by itself in a bus's sweep. The bus does not set out against it.
# expect: stranded == 0
# expect: interventions == 0
planner: {max_vehicles: 1}
junction:
  four_way: {control_radius: 60, central_area: 18, lane_width: 3.25}
duration: 80
vehicles:
- {id: bus, route: north_right, position: 15, speed: 8, length: 12, width: 2.5}
- {id: car, route: west_straight, position: 0, speed: 8, depart: 1}
actuator_delay: 0.2
actuator_lag: 0.4
actuator_jerk: 2.5
