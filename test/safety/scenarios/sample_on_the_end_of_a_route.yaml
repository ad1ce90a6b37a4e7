# Near the end of a CAV's route, a sample of the QP's grid falls on the end itself.
# expect: stranded == 0
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 75.0
actuator_lag: 0.5
reports_response_time: false
vehicles:
- id: human2
  kind: hdv
  route: east_right
  depart: 1.32
  speed: 8
  driver: {yields: true, patience: 5}
- id: first
  route: east_left
  depart: 8
  speed: 11.05
  limits: {max_speed: 11.05}
- id: second
  route: west_left
  depart: 6.42
  speed: 10.05
  limits: {max_speed: 10.05}
link: {delay: 0.31}
