# Somebody stands for good at the kerb of a skewed crosswalk, 2.1 m inside the line of a tight right turn.
# expect: stranded == 0
# known: they are taken to be in its path, so it waits for as long as they stay
junction:
  four_way: {lane_width: 3.25, central_area: 18, speed_limit: 8.3, control_radius: 65}
  crosswalks: [{points: [[7.0, 3.62], [8.1, -3.33]], width: 3.1}]
duration: 60
vehicles: [{id: car, kind: cav, route: east_right, speed: 8}]
obstacles: [{id: stays, kind: pedestrian, waypoints: [[0, 6.0, 6.66], [2, 6.35, 4.42], [60, 6.35, 4.42]]}]
