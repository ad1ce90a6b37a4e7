# A very slow walker nears the lane, seen by a noisy sensor.
# known: it brakes late, and comes to rest across the course
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 11
vehicles:
- {id: second, route: west_straight, depart: 0.9, speed: 11}
- {id: human, kind: hdv, route: east_straight, depart: 1.5}
obstacles:
- id: walker
  waypoints:
  - [2.07, -13.71, -4.74]
  - [23.01, -13.71, 1.75]
  - [25.16, -13.71, 1.75]
  - [30.16, -13.71, 6.75]
perception: {position_noise: 0.3, speed_noise: 0.5}
link: {delay: 0.3}
