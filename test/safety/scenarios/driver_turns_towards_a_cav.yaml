# A driver moves off and turns towards a CAV that cannot stop clear. The driver is first at the far
# end of their zone, so the CAV has to brake, not clear.
actuator_delay: 0.2
actuator_jerk: 2.5
actuator_lag: 0.4
duration: 14
vehicles:
- id: h
  driver:
    model: scripted
    speeds:
    - [0, 0]
    - [9.04, 0]
    - [12.67, 6]
  intent: hidden
  kind: hdv
  position: 81.7
  route: west_left
  speed: 0
- {id: v0, depart: 1.5, position: 0, route: south_left, speed: 12}
- {id: v1, depart: 4.8, position: 0, route: north_straight, speed: 12}
- {id: v2, depart: 7.6, position: 0, route: north_straight, speed: 12}
