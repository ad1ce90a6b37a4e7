description: More CAVs than the junction can serve.
planner: {cost: travel_time}
duration: 400
traffic: {rate: 4000, cav_share: 1.0, until: 400, seed: 1}
