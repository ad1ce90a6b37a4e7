description: The link dies twice in dense traffic, each time for 8 s.
duration: 240
traffic: {rate: 1500, cav_share: 1.0, until: 120, seed: 3}
link: {outages: [[31, 39], [74.2, 82.2]]}
