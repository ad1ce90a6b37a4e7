# A walker heads for the road in plain sight from the start. Two scans in five show it facing backwards.
# Without the flips the CAV slows at 2 m/s^2 and lets it cross.
# expect: emergency_brakes == 0
# expect: stranded == 0
# vary: seed 10 11 12 13 14 15 16 17
seed: 14
duration: 30
perception: {heading_flips: 0.4, position_noise: 0.1}
vehicles: [{id: cav, route: west_straight, speed: 13.8}]
obstacles: [{id: walker, waypoints: [[0, -20, -9], [10, -20, 5]]}]
