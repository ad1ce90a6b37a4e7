# The link fails as a CAV enters, and a slow walker crosses ahead of it at a crosswalk.
# known: a CAV with no profile knows of no crosswalk, and the walker meets its side
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
  right_of_way: right_before_left
  crosswalks:
  - points:
    - [-13.62, -3.25]
    - [-13.62, 3.25]
    width: 3.3
  - points:
    - [3.25, -10.67]
    - [-3.25, -10.67]
    width: 3.4
  - points:
    - [16.8, 3.25]
    - [16.8, -3.25]
    width: 3.7
  - points:
    - [-3.25, 21.88]
    - [3.25, 21.88]
    width: 2.9
simulator: sumo
planner: {cost: speed_tracking, ordering: search}
duration: 22
traffic:
  rate: 2242
  cav_share: 0.15
  turns: {left: 0.42, straight: 0.37, right: 0.45}
  own_brake_share: 0.0
  until: 16.1
  seed: 173205
actuator_lag: 0.636
reports_response_time: true
actuator_delay: 0.0
actuator_jerk: 4.44
link:
  delay: 0.221
  outages:
  - [11.03, 20.8]
obstacles:
- id: at_crosswalk9
  kind: pedestrian
  waypoints:
  - [0.32, 13.15, 22.17]
  - [6.2, 3.89, 22.17]
  - [12.95, -6.75, 22.17]
- id: at_crosswalk10
  kind: pedestrian
  waypoints:
  - [6.96, 5.97, 21.58]
  - [11.14, 3.86, 21.58]
  - [12.59, 3.86, 21.58]
  - [33.68, -6.75, 21.58]
