# The noise nearly hides slips that come with the first fix.
format: 1
seed: 1297930806
duration: 6000 s
settling: 600 s
start: 2024-10-01 00:00:00
orbit:
  altitude: 378 km
  eccentricity: 0.0094
  inclination: 67.7 deg
  node: 262 deg
  latitude_argument: 30 deg
receiver:
  signals: [G1, G2]
formation:
  initial: [0 m, 37.6 km, 0 m, 200 m, 0 m, 200 m]
spacecraft_0:
  attitude:
    law: nadir
spacecraft_1:
  attitude:
    law: nadir
environment:
  solar_flux: 70
  geomagnetic_index: 4.64
  ionosphere: 1.06
losses:
  receiver:
    of: health
    start: 59.3 min
    duration: 74.6 s
    spacecraft: 0
slews:
  turn:
    start: 10.7 min
    duration: 23.3 min
    axis: z
    angle: -22.3 deg
    spacecraft: 0
slips:
  small:
    start: 33.7 min
    every: 21.9 min
    spacecraft: 1
    channels: 3
    up_to: 1
  all:
    start: 34.6 min
    spacecraft: 1
    up_to: 10
scale:
  measurement_noise: 3.9
  dynamics_noise: 1.74
probes:
  enabled: true
  start: 12.7 min
