description: Six minutes of CAVs at 1,800 vehicles an hour.
planner: {cost: travel_time}
duration: 480
traffic: {rate: 1800, cav_share: 1.0, until: 360, seed: 1}
