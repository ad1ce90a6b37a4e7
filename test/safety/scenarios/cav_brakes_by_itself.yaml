# A committed CAV's own emergency brake fires in the junction. The next CAV crosses behind it.
# vary: vehicles.1.position 2 5 8 11 14
duration: 11
junction: {four_way: {control_radius: 120}}
order: [first, second]
vehicles:
  - {id: first, route: south_straight, position: 85, speed: 5.5, reference_speed: 5.5, limits: {max_speed: 5.5},
     driver: {model: scripted, speeds: [[0, 5.5], [6.0, 5.5], [6.9167, 0]]}}
  - {id: second, route: west_straight, position: 8, speed: 13.889}
