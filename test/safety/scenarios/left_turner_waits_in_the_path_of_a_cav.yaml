# A CAV is withdrawn too late to stay behind its line. One of SUMO's drivers then waits for it, in
# its path.
# expect: longest_standstill <= 45
# known: the lock is reported, but only the driver could end it
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 90}
simulator: sumo
planner: {cost: speed_tracking, ordering: fcfs}
duration: 70
traffic:
  rate: 2912
  cav_share: 0.6
  turns: {left: 0.91, straight: 0.88, right: 0.22}
  own_brake_share: 0.0
  until: 12.4
  seed: 110873
perception: {intent: known, reports_cavs: false}
actuator_lag: 0.002
reports_response_time: true
