# A walker appears beside a CAV that waits for a stream of drivers.
# known: it draws up too late and too little
duration: 10
seed: 105
perception: {intent: hidden}
vehicles:
- {id: a, route: south_left, position: 52, speed: 4.11}
- id: h0
  kind: hdv
  route: east_left
  position: 25
  speed: 9.73
  depart: 0.0
  driver: {model: human, wander: 1}
- id: h1
  kind: hdv
  route: west_straight
  position: 25
  speed: 9.73
  depart: 2.6
  driver: {model: human, wander: 1}
- id: h2
  kind: hdv
  route: east_left
  position: 25
  speed: 9.73
  depart: 5.2
  driver: {model: human, wander: 1}
- id: h3
  kind: hdv
  route: east_left
  position: 25
  speed: 9.73
  depart: 7.8
  driver: {model: human, wander: 1}
obstacles:
- id: w
  waypoints:
  - [4.46, -3.49, -17.28]
  - [14.82, 7.49, -18.34]
actuator_delay: 0.2
actuator_lag: 0.4
actuator_jerk: 2.5
