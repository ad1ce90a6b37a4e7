description: Six minutes at 1,200 vehicles an hour, half of them humans whose routes are not known.
duration: 520
traffic: {rate: 1200, cav_share: 0.5, until: 360, seed: 2}
perception: {intent: hidden}
