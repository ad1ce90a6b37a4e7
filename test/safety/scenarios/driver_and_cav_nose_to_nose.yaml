# A driver who gives way to nobody and a CAV both turn left, and stop in each other's path.
# expect: stranded == 0
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 75
actuator_delay: 0.1
actuator_lag: 0.5
actuator_jerk: 4
vehicles:
- id: human1
  kind: hdv
  route: south_left
  depart: 6
  speed: 8
  driver: {yields: false, patience: 5}
- id: human2
  kind: hdv
  route: east_left
  depart: 3.9
  speed: 8
  driver: {yields: true, patience: 5}
- id: first
  route: east_right
  depart: 0.3
  speed: 10.6
  limits: {max_speed: 11}
- {id: second, route: west_left, depart: 7, speed: 9}
link: {delay: 0.3}
