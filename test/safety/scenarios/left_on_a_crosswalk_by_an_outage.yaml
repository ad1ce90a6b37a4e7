# An outage leaves a CAV on a crosswalk. A driver with priority stands for somebody at the kerb,
# drives on, and is still in the CAV's way when that person steps out.
junction:
  layout: t_junction
  control_radius: 80
  crosswalks:
  - points:
    - [-11.59, -3.54]
    - [-11.59, 3.5]
    width: 3.7
  - points:
    - [3.39, -19.86]
    - [-3.39, -19.84]
    width: 3.1
  - points:
    - [12.63, 3.5]
    - [12.83, -3.5]
    width: 4.0
simulator: builtin
planner: {cost: speed_tracking, ordering: fcfs}
duration: 49
traffic: {rate: 746, cav_share: 0.42, bus_share: 0.0, own_brake_share: 0.238, until: 48.3, seed: 50222}
perception:
  intent: known
  reports_cavs: true
  position_noise: 0.291
  occlusion_rate: 0.039
  outages:
  - [1.01, 8.66]
actuator_lag: 0.428
reports_response_time: true
actuator_delay: 0.166
actuator_jerk: 1.5
link:
  jitter: 0.149
  loss: 0.349
  outages:
  - [15.01, 22.04]
obstacles:
- id: crosses1
  kind: pedestrian
  waypoints:
  - [6.27, -32.47, 7.24]
  - [27.18, -32.76, -6.5]
- id: at_crosswalk2
  kind: pedestrian
  waypoints:
  - [41.57, -12.15, -11.29]
  - [47.34, -12.15, -4.61]
  - [51.61, -12.15, -4.61]
  - [61.65, -12.15, 7.0]
- id: at_crosswalk3
  kind: cyclist
  waypoints:
  - [24.55, -11.86, 17.3]
  - [30.41, -11.86, 5.58]
  - [40.67, -11.86, 5.58]
  - [46.98, -11.86, -7.04]
- id: at_crosswalk4
  kind: cyclist
  waypoints:
  - [46.38, -10.91, -13.8]
  - [50.79, -10.91, -4.98]
  - [54.55, -10.91, -4.98]
  - [60.54, -10.91, 7.0]
- id: at_crosswalk5
  kind: pedestrian
  waypoints:
  - [45.94, -10.28, -19.53]
  - [50.82, -4.66, -19.55]
  - [198, -4.66, -19.55]
- id: at_crosswalk6
  kind: pedestrian
  waypoints:
  - [30.88, 12.76, -13.67]
  - [36.45, 12.5, -4.56]
  - [42.04, 12.5, -4.56]
  - [49.09, 12.17, 6.99]
