# A walker appears 33 m before a sluggish CAV at full speed, which is told to brake hard in the next
# cycle.
# known: its brakes are still building up, and the blame for the contact counts on full braking
actuator_delay: 0.4
actuator_jerk: 1.5
actuator_lag: 0.8
duration: 9
obstacles:
- id: w
  waypoints:
  - [4.0, -0.2, -6.5]
  - [14.31, -1.0, 9.5]
vehicles:
- {id: v, route: west_straight, speed: 12}
