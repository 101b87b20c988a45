# One or two common satellites must not confirm the guess that the remote started from.
format: 1
seed: 2074419012
duration: 6000 s
settling: 600 s
start: 2024-03-20 18:00:00
orbit:
  altitude: 725 km
  eccentricity: 0.0099
  inclination: 20 deg
  node: 234 deg
  latitude_argument: 195 deg
formation:
  initial: [0 m, 23.4 m, 233 m, 291 m, 67 m, -150 m]
uncertainty:
  common_antenna_bias: false
  antenna_bias: 16.9 mm
  phase_pattern: 0.5 mm
  code_pattern: 0.426 m
  gyro: 0.00232 deg/s
environment:
  solar_flux: 82
  geomagnetic_index: 4
  ionosphere: 2.45
  wind_up: true
  ionosphere_structure: 1.42 TECU
receiver:
  channels: 12
  interval: 5 s
  half_cycle: 38.2 s
spacecraft_0:
  shape: [6, 2, 3]
  attitude:
    law: inertial
  thrust: 2 mN
spacecraft_1:
  shape: [6, 3, 2]
  attitude:
    offset: [-60 deg, 0 deg, 18 deg]
  thrust: 20 mN
losses:
  attitude:
    of: attitude
    start: 50.7 min
    duration: 286 s
    spacecraft: 0
slips:
  small:
    start: 7.9 min
    every: 44.3 min
    spacecraft: 1
    channels: 4
    up_to: 3
probes:
  enabled: true
  start: 27.3 min
