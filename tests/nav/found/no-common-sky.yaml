# From the start, the antennas see almost no satellite in common, and the signals are noisy.
format: 1
seed: 1700783823
duration: 900 s
settling: 600 s
start: 2024-06-21 12:00:00
orbit:
  altitude: 411 km
  eccentricity: 0.0077
  inclination: 83.3 deg
  node: 121 deg
  latitude_argument: 336 deg
spacecraft_0:
  shape: [6, 2, 3]
  attitude:
    law: inertial
spacecraft_1:
  shape: [6, 3, 2]
  attitude:
    offset: [-60 deg, 0 deg, -124 deg]
scale:
  measurement_noise: 3.73
