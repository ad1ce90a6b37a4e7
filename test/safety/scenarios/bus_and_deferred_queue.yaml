# A bus that leaves a roundabout sweeps the second of a queue of CAVs past `max_vehicles`.
# expect: stranded == 0
# expect: interventions == 0
planner: {max_vehicles: 2}
junction: {layout: roundabout, control_radius: 60}
duration: 200
traffic: {rate: 4000, until: 10, cav_share: 1, bus_share: 0.15, seed: 564}
actuator_delay: 0.2
actuator_lag: 0.4
actuator_jerk: 2.5
