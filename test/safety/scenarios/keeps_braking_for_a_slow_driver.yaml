# A driver moves off slowly before a sluggish CAV. Only its braking gets the CAV by, so it must not
# let go of the brake.
# expect: collisions == 0
duration: 14
actuator_delay: 0.4
actuator_lag: 0.8
actuator_jerk: 1.5
vehicles:
- id: h
  kind: hdv
  route: west_straight
  position: 78.74
  speed: 0
  intent: hidden
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [5.54, 0]
    - [6.34, 1.2]
    - [9.72, 1.2]
    - [13.59, 1.2]
- {id: v0, route: north_straight, depart: 0.59, position: 0, speed: 12}
