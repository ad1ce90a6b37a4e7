# A blind driver moves off at full throttle while a slow CAV is crossing.
duration: 9
actuator_delay: 0.2
actuator_lag: 0.4
actuator_jerk: 2.5
junction:
  four_way: {}
  right_of_way: all_way_stop
vehicles:
- id: h
  kind: hdv
  route: west_left
  position: 72.2
  speed: 0
  intent: hidden
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [3.83, 0]
    - [7.86, 11]
  depart: 1
- id: v0
  route: north_left
  position: 72.14
  speed: 0
  limits: {max_acceleration: 0.7}
