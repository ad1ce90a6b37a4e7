description: Mixed traffic with a slow, lossy link, noisy perception and sluggish actuators.
duration: 420
traffic: {rate: 1000, cav_share: 0.6, until: 240, seed: 4}
link: {delay: 0.15, jitter: 0.05, loss: 0.2}
perception: {position_noise: 0.2, speed_noise: 0.3, dropout: 0.1, id_switch_rate: 0.05, intent: hidden}
actuator_lag: 0.3
