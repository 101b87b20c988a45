# Over the pole, one band's ionosphere looks like an impulse.
format: 1
seed: 1940914210
duration: 6000 s
settling: 600 s
start: 2023-01-15 06:00:00
orbit:
  altitude: 736 km
  eccentricity: 0.0055
  inclination: 87.1 deg
  node: 253 deg
  latitude_argument: 240 deg
receiver:
  signals: [G1, E1]
formation:
  initial: [0 m, 5000 m, 34 m, 176 m, 300 m, 121 m]
environment:
  solar_flux: 151
  geomagnetic_index: 12.9
  ionosphere: 0.88
losses:
  link:
    of: crosslink
    start: 8.7 min
    duration: 26.1 min
    spacecraft: 1
  drop_outs:
    of: gnss
    duration: 90 min
    rate: 2.44 %
    persistence: 44.1 %
slips:
  small:
    start: 7.6 min
    every: 57.3 min
    spacecraft: 0
    channels: 3
    up_to: 3
  all:
    start: 0 min
    spacecraft: 1
    up_to: 1
scale:
  measurement_noise: 3.45
  dynamics_noise: 2.31
