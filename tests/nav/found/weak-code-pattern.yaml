# A code pattern under the white noise, with few satellites in common, must not average out.
format: 1
seed: 1666311171
duration: 6000 s
settling: 600 s
start: 2023-01-15 06:00:00
orbit:
  altitude: 730 km
  eccentricity: 0.01
  inclination: 82.8 deg
  node: 360 deg
  latitude_argument: 22 deg
spacecraft_1:
  area: 0.397 m^2
  mass: 35.9 kg
  shape: [6, 3, 2]
  attitude:
    offset: [23 deg, 0 deg, -85 deg]
  thrust: 4.86 mN
receiver:
  channels: 12
  interval: 5 s
uncertainty:
  phase_pattern: 1.81 mm
  code_pattern: 0.194 m
spacecraft_0:
  shape: [6, 2, 3]
  attitude:
    law: inertial
  thrust: 20 mN
guidance:
  phases:
    checkout:
      mode: standby
      duration: 6.6 min
    approach:
      mode: transfer
      duration: 5.37 orbits
    science:
      mode: science
scale:
  actuation: 0.32
  manoeuvre_noise: 2.38
losses:
  receiver:
    of: health
    start: 38.4 min
    duration: 357 s
    spacecraft: 0
  attitude:
    of: rates
    start: 47.6 min
    duration: 320 s
    spacecraft: 1
