# A blind driver creeps in a lock, lets the CAV set off, and then speeds into its side.
duration: 12
actuator_delay: 0.2
actuator_lag: 0.4
actuator_jerk: 2.5
vehicles:
- id: h
  kind: hdv
  route: west_left
  position: 81.07
  speed: 0.25
  intent: hidden
  driver:
    model: scripted
    speeds:
    - [0, 0.25]
    - [8.27, 0.25]
    - [10.29, 6]
- id: v0
  route: south_straight
  position: 76.63
  speed: 0
  limits: {max_acceleration: 1}
