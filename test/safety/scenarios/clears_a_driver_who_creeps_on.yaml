# A driver who must yield slows down, and then creeps on blindly. The CAV cannot stop short of its
# way and can just get by, so it does not stop.
# expect: collisions == 0
# expect: interventions == 0
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 14
vehicles:
- id: human
  kind: hdv
  route: north_straight
  depart: 1.73
  driver:
    model: scripted
    speeds:
    - [0, 10.3]
    - [5.74, 10.3]
    - [8.35, 1.1]
    - [11.85, 1.1]
    - [15.06, 10.3]
- {id: first, route: east_left, depart: 0.9, speed: 11.1}
perception: {intent: hidden}
