# A driver moves off and turns slowly towards a CAV, which must not let go of the brake and roll
# into it.
duration: 12
actuator_delay: 0.2
actuator_lag: 0.4
actuator_jerk: 2.5
vehicles:
- id: h
  kind: hdv
  route: west_left
  position: 79.16
  speed: 0
  intent: hidden
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [5.06, 0]
    - [5.86, 1.65]
- {id: v0, route: north_straight, depart: 0.6, position: 0, speed: 12}
