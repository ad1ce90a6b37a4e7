description: Six minutes at 1,200 vehicles an hour in SUMO, which drives the human half.
simulator: sumo
duration: 720
traffic: {rate: 1200, cav_share: 0.5, until: 360, seed: 1}
