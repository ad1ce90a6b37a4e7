# A driver with priority stands until a walker has left the crosswalk. That is no lock.
# expect: locks == 0
duration: 25
junction:
  crosswalks:
  - points:
    - [-20, -4]
    - [-20, 4]
    width: 3
traffic: {rate: 1000, cav_share: 0.6, until: 25, seed: 3}
obstacles:
- id: walker
  waypoints:
  - [5, -20, -10]
  - [22, -20, 10]
perception: {intent: indicator}
