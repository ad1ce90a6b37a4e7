# A sluggish CAV enters at full speed, 40 m before a walker who then stops in its lane.
# expect: interventions == 0
# known: it is told to brake hard at once, and its last resort fires all the same
junction: {layout: skewed, control_radius: 80}
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 17
traffic: {rate: 2080, cav_share: 0.47, bus_share: 0.0, own_brake_share: 0.0, until: 17.3, seed: 120704}
perception: {intent: hidden, reports_cavs: true}
actuator_lag: 0.8
reports_response_time: true
actuator_delay: 0.4
actuator_jerk: 0.0
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [2.13, -38.29, 10.69]
  - [9.98, -36.53, -1.92]
  - [15.8, -36.53, -1.92]
  - [18.64, -35.89, -6.48]
- id: rides2
  kind: cyclist
  waypoints:
  - [1.93, -37.56, -87.29]
  - [45.45, 36.39, 71.29]
  queues: true
