# A driver enters a roundabout on the far side just as a CAV sets off. Were the CAV to hold for it,
# past its line, the ring would stop for the CAV and fill.
# expect: stranded == 0
# expect: locks == 0
junction: {layout: roundabout, control_radius: 80}
simulator: sumo
planner: {cost: speed_tracking, ordering: search}
duration: 70
traffic: {rate: 2672, cav_share: 0.18, own_brake_share: 0.283, until: 13.5, seed: 41176}
perception: {intent: hidden, reports_cavs: true}
actuator_lag: 0.0
reports_response_time: true
