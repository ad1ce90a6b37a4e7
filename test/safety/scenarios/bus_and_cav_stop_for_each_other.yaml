# A bus that turns right stops for an oncoming CAV, which has stopped for the bus.
# expect: stranded == 0
# known: the CAV stands in the bus's sweep, and the lock is not reported
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
  right_of_way: right_before_left
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 130
traffic:
  rate: 739
  cav_share: 0.36
  turns: {left: 0.9, straight: 0.79, right: 0.94}
  bus_share: 0.234
  own_brake_share: 0.0
  until: 48.7
  seed: 173947
perception: {speed_noise: 0.017}
actuator_lag: 0.35
reports_response_time: true
obstacles:
- id: parked1
  kind: vehicle
  waypoints:
  - [0.0, 24.98, 4.676]
  - [199.0, 24.93, 4.676]
  length: 4.8
  width: 1.9
