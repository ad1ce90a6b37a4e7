# Somebody is always waiting at the kerb, and nobody ever crosses. The CAV gets past.
# expect: stranded == 0
# expect: longest_standstill <= 50
junction:
  four_way: {}
  crosswalks:
  - points:
    - [-20, -4]
    - [-20, 4]
    width: 3
duration: 85
vehicles:
- {id: a, route: west_straight, position: 20, speed: 10}
obstacles:
- id: p0
  waypoints:
  - [0, -20.75, -9]
  - [3, -20.75, -4.8]
  - [16, -20.75, -4.8]
  - [19, -20.75, -9]
- id: p1
  waypoints:
  - [12, -19.25, -9]
  - [15, -19.25, -4.8]
  - [28, -19.25, -4.8]
  - [31, -19.25, -9]
- id: p2
  waypoints:
  - [24, -20.75, -9]
  - [27, -20.75, -4.8]
  - [40, -20.75, -4.8]
  - [43, -20.75, -9]
- id: p3
  waypoints:
  - [36, -19.25, -9]
  - [39, -19.25, -4.8]
  - [52, -19.25, -4.8]
  - [55, -19.25, -9]
- id: p4
  waypoints:
  - [48, -20.75, -9]
  - [51, -20.75, -4.8]
  - [64, -20.75, -4.8]
  - [67, -20.75, -9]
- id: p5
  waypoints:
  - [60, -19.25, -9]
  - [63, -19.25, -4.8]
  - [76, -19.25, -4.8]
  - [79, -19.25, -9]
- id: p6
  waypoints:
  - [72, -20.75, -9]
  - [75, -20.75, -4.8]
  - [88, -20.75, -4.8]
  - [91, -20.75, -9]
- id: p7
  waypoints:
  - [84, -19.25, -9]
  - [87, -19.25, -4.8]
  - [100, -19.25, -4.8]
  - [103, -19.25, -9]
