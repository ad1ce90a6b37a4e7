# A CAV that holds does not drift past its line, where SUMO's drivers would stop for it for good.
# expect: stranded == 0
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
  crosswalks:
  - points:
    - [4.01, -39.21]
    - [-4.01, -39.21]
    width: 3.8
simulator: sumo
planner: {cost: speed_tracking, ordering: search}
duration: 60
traffic:
  rate: 1837
  cav_share: 0.27
  turns: {left: 0.45, straight: 0.86, right: 0.48}
  own_brake_share: 0.168
  until: 19.6
  seed: 41336
perception: {intent: indicator, reports_cavs: false}
actuator_lag: 0.55
reports_response_time: false
actuator_delay: 0.0
actuator_jerk: 2.5
obstacles:
- id: at_crosswalk1
  kind: pedestrian
  waypoints:
  - [1.59, -10.89, -38.06]
  - [7.29, -5.37, -38.06]
  - [16.26, -5.37, -38.06]
  - [29.58, 7.51, -38.06]
