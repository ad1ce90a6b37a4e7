# A driver with priority comes into view far off, when a CAV can hold only past its line. The CAV
# is gone in time; standing there, it would be boxed in by the next driver who turns left.
# expect: stranded == 0
# expect: locks == 0
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
simulator: sumo
planner: {cost: speed_tracking, ordering: search}
duration: 60
traffic:
  rate: 1884
  cav_share: 0.42
  turns: {left: 0.24, straight: 0.91, right: 0.14}
  own_brake_share: 0.0
  until: 19.1
  seed: 41429
perception: {intent: known, reports_cavs: true}
actuator_lag: 0.188
reports_response_time: false
