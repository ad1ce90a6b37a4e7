# Saved by `cav-coordinator junction --save` (1686eadf).
planner:
  time_gap: 1.5
junction:
  format: 1
  paths:
    main:
      yields_to: []
      speed_limit: 10.0
      lane_width: 4.0
      points: [[-40.0, 0.0], [40.0, 0.0]]
    side:
      yields_to: []
      speed_limit: 8.0
      lane_width: 4.0
      points: [[0.0, -40.0], [0.0, 40.0]]
