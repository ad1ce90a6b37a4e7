# A driver on the minor road is hidden, stops, and drives on blind.
# known: the CAV brakes as the driver may be in its path, and comes to rest in the driver's
actuator_delay: 0.2
actuator_jerk: 2.5
actuator_lag: 0.4
duration: 13
junction:
  four_way: {central_area: 12, control_radius: 60, lane_width: 3.5, speed_limit: 11.1}
perception: {dropout: 0, false_detection_rate: 4, id_switch_rate: 0, intent: hidden, position_noise: 0.3,
  speed_noise: 0.4}
seed: 243
vehicles:
- driver:
    model: scripted
    speeds:
    - [0, 5.21]
    - [5.35, 5.21]
    - [6.65, 0]
    - [8.02, 0]
    - [10.62, 5.21]
  id: h
  kind: hdv
  occluded:
  - [4.85, 8.09]
  - [8.19, 11.18]
  position: 16.03
  route: north_left
  speed: 5.21
- {depart: 1.4, id: c, route: east_straight, speed: 9}
- {depart: 4.64, id: f, route: north_straight, speed: 6}
