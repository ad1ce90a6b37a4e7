# A human brakes at 6 m/s^2 in front of a CAV whose brakes take time.
# vary: actuator_lag 0.3 0.4 0.5 0.6
duration: 9
actuator_lag: 0.4
vehicles:
  - {id: human, kind: hdv, route: west_straight, position: 16.4, speed: 8,
     driver: {model: scripted, speeds: [[0, 8], [4.1, 8], [5.4334, 0]]}}
  - {id: cav, route: west_straight, position: 0, speed: 8}
