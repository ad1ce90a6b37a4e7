# A blind driver stands for 6 s, and moves off as an oncoming CAV turns left across its way.
# known: it cannot stop short of the zone, goes on to clear it, and is too slow for that
junction:
  four_way: {lane_width: 3.5, central_area: 12, speed_limit: 11.1, control_radius: 60}
duration: 27
actuator_delay: 0.1
reports_response_time: false
vehicles:
- id: human
  kind: hdv
  route: west_left
  depart: 0.9
  driver:
    model: scripted
    speeds:
    - [0, 3.2]
    - [17.1, 3.2]
    - [17.68, 0.0]
    - [23.7, 0.0]
    - [25.61, 3.2]
- {id: second, route: east_left, depart: 6.8, speed: 9.5}
