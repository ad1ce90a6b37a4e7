# A fast driver appears, and a CAV stops 1 m past its line. One of SUMO's drivers comes to turn
# left, and waits for it in its path.
# expect: longest_standstill <= 45
# known: the lock is reported, but only the driver could end it
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
simulator: sumo
planner: {cost: travel_time, ordering: fcfs}
duration: 75
traffic:
  rate: 1205
  cav_share: 0.2
  turns: {left: 0.73, straight: 0.36, right: 0.27}
  own_brake_share: 0.0
  until: 29.9
  seed: 130298
perception: {intent: known, reports_cavs: true}
actuator_lag: 0.591
reports_response_time: true
actuator_delay: 0.373
actuator_jerk: 0.0
