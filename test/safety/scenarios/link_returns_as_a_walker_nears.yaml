# The link fails, and a CAV's fallback stops it on a walker's course. The link is back 2.5 s before they meet.
# known: it sets off to clear the course, and then brakes for the walker while still on it
junction:
  four_way: {lane_width: 4.4, central_area: 36, speed_limit: 16.7, control_radius: 110}
  right_of_way: right_before_left
planner: {cost: travel_time, ordering: search}
duration: 17
traffic:
  rate: 2700
  cav_share: 0.84
  turns: {left: 0.07, straight: 0.83, right: 0.91}
  bus_share: 0.22
  until: 13.3
  seed: 170291
perception:
  intent: indicator
  reports_cavs: false
  position_noise: 0.301
  dropout: 0.243
  false_detection_rate: 0.549
  occlusion_rate: 0.006
  clock_offset: -0.15
  mast: [-20, 15]
actuator_lag: 0.257
reports_response_time: true
link: {jitter: 0.091, outages: [[7.5, 12.85]]}
obstacles:
- {id: crosses, kind: pedestrian, waypoints: [[10.46, 12.89, 11.13], [20.37, 15.7, -2.98]]}
- {id: waits, kind: pedestrian, waypoints: [[6.96, 8.26, 16.85], [11.08, 5.33, 16.85], [50.28, 5.33, 16.85]]}
- {id: rides, kind: cyclist, waypoints: [[4.56, 4.0, -124.98], [67.78, 4.0, 109.98]], queues: true}
