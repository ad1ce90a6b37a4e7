# Two drivers who give way to nobody stop in each other's and in the CAV's path. Only they can end
# that lock, and it is reported.
# expect: collisions == 0
# expect: locks == 1
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 75}
duration: 25
actuator_jerk: 3
vehicles:
- id: human1
  kind: hdv
  route: south_left
  depart: 0.1
  speed: 10
  driver: {yields: false, patience: 1000000.0}
- id: human2
  kind: hdv
  route: north_straight
  depart: 6
  speed: 10
  driver: {yields: false, patience: 5}
- id: second
  route: west_left
  depart: 0.9
  speed: 13
  limits: {max_speed: 13}
