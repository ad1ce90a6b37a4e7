# A blind driver who has stood moves off, just as a CAV sets off to turn right.
# known: it brakes for the driver, and comes to rest in its way
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 25
actuator_delay: 0.052
actuator_jerk: 3
vehicles:
- id: human
  kind: hdv
  route: east_straight
  position: 53.32
  speed: 0
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [18.1, 0]
    - [27.04, 11]
- {id: first, route: north_right, depart: 3, speed: 8}
- {id: second, route: west_right, depart: 4, speed: 10}
link: {delay: 0.4}
