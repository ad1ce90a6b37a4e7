# A CAV draws up for a walker into the margin beside a stream of drivers.
# known: its own sensors stop it for a driver before it is off the course
duration: 11
seed: 125
perception: {intent: known}
vehicles:
- {id: a, route: south_right, position: 52, speed: 5.79}
- id: h0
  kind: hdv
  route: east_left
  position: 25
  speed: 7.95
  depart: 0.0
  driver: {model: human, wander: 1}
- id: h1
  kind: hdv
  route: west_straight
  position: 25
  speed: 7.95
  depart: 2.6
  driver: {model: human, wander: 1}
- id: h2
  kind: hdv
  route: east_left
  position: 25
  speed: 7.95
  depart: 5.2
  driver: {model: human, wander: 1}
- id: h3
  kind: hdv
  route: west_straight
  position: 25
  speed: 7.95
  depart: 7.8
  driver: {model: human, wander: 1}
obstacles:
- id: w
  waypoints:
  - [5.97, 8.92, -9.21]
  - [20.54, -4.92, -10.57]
actuator_delay: 0.2
actuator_lag: 0.4
actuator_jerk: 2.5
