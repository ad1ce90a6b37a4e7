# A CAV that moves up to its line comes to rest with its nose on the course of a new walker.
# known: it is too slow to get off the course and still stop at its hold point
duration: 13
seed: 3340
perception: {intent: hidden}
vehicles:
- {id: a, route: south_straight, position: 52, speed: 5.1}
- id: h0
  kind: hdv
  route: west_straight
  position: 25
  speed: 7.3
  depart: 0.0
  driver: {model: human, wander: 1}
  length: 12
  width: 2.5
- id: h1
  kind: hdv
  route: west_straight
  position: 25
  speed: 7.3
  depart: 2.6
  driver: {model: human, wander: 1}
- id: h2
  kind: hdv
  route: west_straight
  position: 25
  speed: 7.3
  depart: 5.2
  driver: {model: human, wander: 1}
  length: 12
  width: 2.5
- id: h3
  kind: hdv
  route: west_straight
  position: 25
  speed: 7.3
  depart: 7.8
  driver: {model: human, wander: 1}
  length: 12
  width: 2.5
obstacles:
- id: w
  waypoints:
  - [6.61, -4.21, -17.81]
  - [18.91, 8.21, -17.61]
actuator_delay: 0.2
actuator_lag: 0.4
actuator_jerk: 2.5
