# A driver moves up to its line briskly, and stops at 4.5 m/s². The CAV behind it moves up too.
# expect: emergency_brakes == 0
# known: it is still speeding up when the driver stops, and its jerk limit leaves too little room
duration: 12
perception: {intent: hidden}
vehicles:
- id: human
  kind: hdv
  route: south_straight
  position: 66.72
  speed: 0
  driver: {model: scripted, speeds: [[3, 0], [5.0, 4.0], [5.89, 0]]}
- {id: cav, route: south_straight, position: 59.52, speed: 0}
