# A cyclist rides against the traffic on the lane's edge. The CAV is at rest as they meet.
# expect: emergency_brakes == 0
# expect: stranded == 0
vehicles:
- {id: c, route: west_straight, speed: 13}
obstacles:
- id: o
  kind: cyclist
  waypoints:
  - [0.0, 40.0, -3.6]
  - [26.0, -90.0, -3.6]
duration: 40
