# A CAV waits for an oncoming driver, and stands at the edge of the course of a slow walker.
junction:
  four_way: {lane_width: 4.0, central_area: 30, speed_limit: 13.889, control_radius: 75}
duration: 20
vehicles:
- {id: first, route: west_left, depart: 0.2, speed: 13}
- {id: second, route: west_left, depart: 1, speed: 14}
- {id: human, kind: hdv, route: east_straight, depart: 3.6}
obstacles:
- id: walker
  waypoints:
  - [1.67, -15.5, 5.4]
  - [22.81, -15.5, -2.0]
  - [27.39, -15.5, -2.0]
  - [32.39, -15.5, -7.0]
