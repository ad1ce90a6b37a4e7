# A driver keeps straight on for a while, and then turns left across a CAV that pulls away.
# expect: collisions == 0
actuator_delay: 0.2
actuator_jerk: 2.5
actuator_lag: 0.4
duration: 13
junction:
  four_way: {central_area: 18, control_radius: 60, lane_width: 3.5, speed_limit: 11.1}
perception: {intent: hidden, position_noise: 0.3, speed_noise: 0.4}
seed: 1
vehicles:
- driver:
    model: scripted
    offsets:
    - [49.66, -0.0]
    - [50.95, -0.14]
    - [52.24, -0.47]
    - [53.53, -0.81]
    - [54.82, -0.94]
    - [56.11, -0.81]
    - [57.4, -0.47]
    - [58.69, -0.14]
    - [59.99, -0.0]
    speeds:
    - [0, 3.67]
  id: h
  kind: hdv
  position: 25.82
  route: south_left
  speed: 3.67
- {depart: 4.3, id: c, position: 45.97, route: north_straight, speed: 0}
