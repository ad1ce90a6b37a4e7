# A blind driver moves off and turns right, into the exit that a CAV is turning left into.
# known: it goes on to clear, and the bend keeps it too slow
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 26
actuator_delay: 0.1
actuator_lag: 0.504
vehicles:
- id: human
  kind: hdv
  route: west_right
  depart: 3
  driver:
    model: scripted
    speeds:
    - [0, 4.5]
    - [12.12, 4.5]
    - [13.39, 0.0]
    - [18.7, 0.0]
    - [21.16, 4.5]
- {id: first, route: east_left, depart: 9.14, speed: 11.1}
perception: {intent: hidden}
link: {delay: 0.02}
