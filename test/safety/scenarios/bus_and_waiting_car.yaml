# A bus turns left in a tight junction, and its rear sweeps the place where a driver gives way to it.
# Whenever the driver comes, the bus is either gone by then or holds until the driver has left.
# expect: collisions == 0
# expect: stranded == 0
# expect: interventions == 0
# vary: vehicles.1.depart 0 2 6
junction:
  four_way: {lane_width: 3.25, central_area: 12}
duration: 60
vehicles:
- id: car
  kind: hdv
  route: north_straight
  driver: {model: scripted, speeds: [[0, 10], [5.65, 10], [10.65, 0], [22, 0], [27, 10]]}
- {id: bus, route: west_left, position: 30, depart: 0, speed: 11, length: 12, width: 2.55}
