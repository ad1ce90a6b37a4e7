# A sluggish CAV crawls through the junction as the link comes back, too late to stop short of a
# walker.
junction:
  layout: t_junction
  control_radius: 80
  coverage:
  - [31.5, -83.4]
  - [81.8, 3.9]
  - [21.7, 79.4]
  - [-65.1, 42.7]
  - [-58.1, -46.6]
simulator: builtin
planner: {cost: travel_time, ordering: search}
duration: 27
traffic: {rate: 2131, cav_share: 1.0, bus_share: 0.0, own_brake_share: 0.0, until: 16.9, seed: 110374}
perception: {intent: indicator, reports_cavs: false, speed_noise: 0.287, heading_flips: 0.057, clock_offset: 0.041}
actuator_lag: 0.77
reports_response_time: true
actuator_delay: 0.4
actuator_jerk: 4.9
link:
  jitter: 0.102
  outages:
  - [4.92, 11.67]
  - [12.99, 21.7]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [20.88, -12.45, 8.64]
  - [34.77, -11.11, -6.54]
- id: crosses2
  kind: pedestrian
  waypoints:
  - [11.6, -41.17, -6.39]
  - [27.49, -41.0, 1.9]
  - [31.5, -41.0, 1.9]
  - [40.31, -40.91, 6.5]
- id: waits3
  kind: pedestrian
  waypoints:
  - [5.69, 22.73, 11.0]
  - [11.09, 22.72, 4.51]
  - [35.4, 22.72, 4.51]
  - [40.8, 22.73, 11.0]
