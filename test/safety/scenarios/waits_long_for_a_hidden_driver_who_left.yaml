# Perception loses a driver who stands in the junction, and who then drives off.
# expect: stranded == 0
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 75.0
vehicles:
- id: human
  kind: hdv
  route: west_straight
  depart: 0.0
  driver:
    model: scripted
    speeds:
    - [0, 7.4]
    - [7.15, 7.4]
    - [8.39, 0.0]
    - [13.43, 0.0]
    - [18.09, 7.4]
  occluded:
  - [6.6, 14.7]
- id: following
  route: west_left
  depart: 5
  speed: 6
  limits: {max_speed: 6}
perception: {false_detection_rate: 0.5}
