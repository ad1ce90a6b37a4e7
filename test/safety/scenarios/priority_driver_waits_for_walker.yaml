# A driver with priority stands for a walker, then drives on. A CAV comes on the minor road.
# expect: emergency_brakes == 0
# expect: stranded == 0
# vary: vehicles.1.depart 2.5 3 3.5 4 4.5 5
duration: 45
junction: {four_way: {central_area: 12, lane_width: 3.5}}
vehicles:
  - {id: human, kind: hdv, route: west_straight, position: 80, speed: 0,
     driver: {model: scripted, speeds: [[0, 0], [8.5, 0], [12.5, 10]]}}
  - {id: cav, route: north_straight, depart: 4, speed: 13.889}
obstacles:
  - {id: walker, waypoints: [[0, -6.5, 4.75], [11.5, -6.5, -6.75]]}
