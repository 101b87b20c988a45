# Impulses that five satellites cannot show are followed by one that they can.
format: 1
seed: 76183699
duration: 6000 s
settling: 600 s
start: 2024-03-20 18:00:00
orbit:
  altitude: 729 km
  eccentricity: 0.01
  inclination: 47.5 deg
  node: 222 deg
  latitude_argument: 360 deg
uncertainty:
  common_antenna_bias: false
  antenna_bias: 19.6 mm
  phase_pattern: 2.85 mm
  code_pattern: 0.114 m
  gyro: 0.00141 deg/s
environment:
  solar_flux: 165
  geomagnetic_index: 53.8
  ionosphere: 1.81
  wind_up: true
  ionosphere_structure: 1.09 TECU
receiver:
  channels: 9
  interval: 30 s
  half_cycle: 24.2 s
spacecraft_0:
  shape: [6, 2, 3]
  attitude:
    law: nadir
  thrust: 5.85 mN
spacecraft_1:
  shape: [6, 3, 2]
  attitude:
    offset: [-60 deg, 0 deg, -18 deg]
  thrust: 5.38 mN
thrust_arcs:
  low:
    start: 11.4 min
    duration: 18.7 min
    acceleration: [0, -2.2e-06 m/s^2, 2.96e-06 m/s^2]
    spacecraft: 0
clock_jumps:
  step:
    start: 18.2 min
    spacecraft: 1
    code_only: true
formation:
  initial: [-2.62 m, 45.21 m, -34.51 m, 4.78 m, -18.72 m, 2.72 m]
guidance:
  phases:
    science:
      mode: science
      duration: 82.2 min
    contingency:
      mode: safe
scale:
  actuation: 1.29
  manoeuvre_noise: 2.17
  measurement_noise: 4
  dynamics_noise: 2.82
losses:
  plans:
    of: plans
    start: 16.6 min
    rate: 90.9 %
  fading:
    of: crosslink
    start: 6.2 min
    duration: 25 min
    rate: 1.3 %
    persistence: 85.1 %
