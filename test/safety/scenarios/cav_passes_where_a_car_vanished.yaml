# A hidden car drives on, and a CAV comes through the place where it was last seen. It is not gone.
# expect: collisions == 0
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 75}
duration: 16
actuator_delay: 0.3
vehicles:
- id: human
  kind: hdv
  route: west_straight
  depart: 0.0
  driver:
    model: scripted
    speeds:
    - [0, 11.9]
    - [3.81, 11.9]
    - [5.76, 0.2]
    - [8.87, 0.2]
    - [13.75, 11.9]
  occluded:
  - [1, 13]
- {id: following, route: west_left, depart: 6, speed: 14}
- {id: crossing, route: south_straight, depart: 5, speed: 13}
