# A walker's course shows late in the noise. A CAV that can clear it does not stop across it.
# expect: collisions == 0
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 12
reports_response_time: false
vehicles:
- {id: first, route: south_right, depart: 0.8, speed: 10}
- {id: second, route: west_right, depart: 0.5, speed: 11}
obstacles:
- id: walker
  waypoints:
  - [3.62, -11.75, -7.42]
  - [12.98, -11.75, 1.75]
  - [16.0, -11.75, 1.75]
  - [21.0, -11.75, 6.75]
perception: {position_noise: 0.25, speed_noise: 0.45}
