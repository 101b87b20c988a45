# The deputy burns while a one-way outage keeps its role from being confirmed.
format: 1
seed: 37527298
duration: 1500 s
settling: 600 s
start: 2024-10-01 00:00:00
orbit:
  altitude: 455 km
  eccentricity: 0.0097
  inclination: 96.5 deg
  node: 32 deg
  latitude_argument: 348 deg
environment:
  ionosphere_structure: 1.15 TECU
spacecraft_0:
  thrust: 12.3 mN
spacecraft_1:
  thrust: 3.39 mN
formation:
  initial: [-2.62 m, 45.21 m, -34.51 m, 4.78 m, -18.72 m, 2.72 m]
guidance:
  phases:
    science:
      mode: science
      duration: 54 min
    contingency:
      mode: escape
losses:
  plans:
    of: plans
    start: 5.7 min
    rate: 51.6 %
  link:
    of: crosslink
    start: 0 min
    duration: 25.5 min
    spacecraft: 0
  fading:
    of: crosslink
    start: 20.9 min
    duration: 25 min
    rate: 18.6 %
    persistence: 59.1 %
slips:
  all:
    start: 9.4 min
    spacecraft: 1
    up_to: 1
scale:
  measurement_noise: 3.47
  dynamics_noise: 2.96
