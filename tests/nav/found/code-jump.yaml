# The code's clock sizes a jump, and holds the ionosphere too.
format: 1
seed: 1770031141
duration: 3000 s
settling: 600 s
start: 2024-06-21 12:00:00
orbit: {altitude: 719 km, eccentricity: 0.0028, inclination: 39.6 deg, node: 319 deg, latitude_argument: 216 deg}
receiver: {signals: [G1, G2, G5, E1, E5a, E5b]}
environment: {ionosphere: 1.68}
scale: {measurement_noise: 3.61}
clock_jumps:
  step: {start: 7.1 min, spacecraft: 0, code_only: true}
