# With the link down, a CAV stops before a roundabout, just as a bus leaves by the same arm.
# expect: stranded == 0
# known: the bus's last resort stops it for that CAV, which waits for the bus
junction:
  layout: roundabout
  control_radius: 80
  crosswalks:
  - points:
    - [25.82, 3.97]
    - [25.18, -4.04]
    width: 3.5
  - points:
    - [-3.89, 27.02]
    - [3.91, 26.7]
    width: 4.0
simulator: builtin
planner: {cost: speed_tracking, ordering: search}
duration: 70
traffic: {rate: 1698, cav_share: 0.9, bus_share: 0.292, own_brake_share: 0.0, until: 12, seed: 176252}
actuator_lag: 0.007
reports_response_time: true
actuator_delay: 0.258
actuator_jerk: 1.5
link:
  outages:
  - [6.44, 15.09]
