# A driver is hidden as it moves off, and one false detection appears where it was.
# expect: longest_standstill <= 10
actuator_delay: 0.2
actuator_jerk: 2.5
actuator_lag: 0.4
duration: 40
junction:
  four_way: {central_area: 30, control_radius: 60, lane_width: 4, speed_limit: 11.1}
perception: {dropout: 0.1, false_detection_rate: 1, id_switch_rate: 0, intent: hidden, position_noise: 0.15,
  speed_noise: 0.2}
seed: 132
vehicles:
- driver:
    model: scripted
    speeds:
    - [0, 8.99]
    - [4.38, 8.99]
    - [6.62, 0]
    - [9.32, 0]
    - [13.82, 8.99]
  id: h
  kind: hdv
  occluded:
  - [4.24, 7.78]
  - [8.08, 9.76]
  - [10.06, 12.92]
  position: 0
  route: west_straight
  speed: 8.99
- {depart: 3.81, id: c, route: south_left, speed: 9}
- {depart: 4.76, id: f, route: west_right, speed: 6}
