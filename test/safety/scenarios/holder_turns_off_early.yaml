# A slow CAV turns off before the junction, so it does not keep back the driver behind it.
# expect: collisions == 0
# expect: emergency_brakes == 0
duration: 14
junction:
  paths:
    main:
      points:
      - [-60, 0]
      - [60, 0]
    slip:
      points:
      - [-60, 0]
      - [-40, 0]
      - [-24, 0]
      - [-18, 0]
      - [-15, -0.8]
      - [-12.8, -3]
      - [-12, -6]
      - [-12, -12]
      - [-12, -40]
    side:
      points:
      - [0, 60]
      - [0, -40]
vehicles:
- {id: b, route: slip, position: 34.0, speed: 3.5, reference_speed: 3.5}
- id: h
  kind: hdv
  route: main
  position: 26.0
  driver:
    model: scripted
    speeds:
    - [0, 3.5]
    - [3.0, 3.5]
    - [6.4, 13.5]
- id: a
  route: side
  position: 50
  speed: 0
  length: 12
  limits: {max_acceleration: 1}
