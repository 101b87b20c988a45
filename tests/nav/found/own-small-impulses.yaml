# The differences absorb much of an impulse before it is found, and cannot tell whose it was.
format: 1
seed: 146675419
duration: 6000 s
settling: 600 s
uncertainty:
  common_antenna_bias: false
  antenna_bias: 2.3 mm
  phase_pattern: 1.86 mm
  code_pattern: 0.395 m
  gyro: 0.0023 deg/s
receiver:
  channels: 12
  interval: 30 s
  half_cycle: 55.3 s
environment:
  wind_up: true
  ionosphere_structure: 0.79 TECU
spacecraft_0:
  shape: [6, 2, 3]
  attitude:
    law: nadir
  thrust: 5.49 mN
spacecraft_1:
  shape: [6, 3, 2]
  attitude:
    offset: [-60 deg, 0 deg, -108 deg]
  thrust: 5.76 mN
clock_jumps:
  step:
    start: 14 min
    spacecraft: 1
    code_only: true
guidance:
  phases:
    checkout:
      mode: standby
      duration: 19.1 min
    approach:
      mode: transfer
      duration: 5.43 orbits
    science:
      mode: science
losses:
  plans:
    of: plans
    start: 17.4 min
    rate: 81.1 %
  fading:
    of: crosslink
    start: 12.3 min
    duration: 25 min
    rate: 1.89 %
    persistence: 51 %
  receiver:
    of: gnss
    start: 0 min
    duration: 34.1 s
    spacecraft: 1
  attitude:
    of: rates
    start: 56.5 min
    duration: 65.9 s
    spacecraft: 0
slips:
  small:
    start: 43.8 min
    every: 12.1 min
    spacecraft: 1
    channels: 4
    up_to: 2
  all:
    start: 45.7 min
    spacecraft: 1
    up_to: 2
scale:
  measurement_noise: 2.95
  dynamics_noise: 1.91
