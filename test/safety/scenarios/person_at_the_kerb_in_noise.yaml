# A person stands 0.8 m from the path of a CAV, in heavy noise. The CAV passes without a stop.
# expect: emergency_brakes <= 0
# expect: stops <= 0
# expect: stranded <= 0
# vary: seed 0 1
seed: 0
duration: 25
actuator_lag: 0.3
perception: {position_noise: 0.35, speed_noise: 0.5, heading_flips: 0.3}
vehicles: [{id: cav, route: west_straight, speed: 13.8}]
obstacles: [{id: person, waypoints: [[0, -20, -4], [99, -20, -3.999]]}]
