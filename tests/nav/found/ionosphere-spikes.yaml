# Spikes of one epoch look like slips of 3 and 4 cycles.
format: 1
seed: 1379295554
duration: 6000 s
settling: 600 s
start: 2023-01-15 06:00:00
orbit:
  altitude: 699 km
  eccentricity: 0.0021
  inclination: 43.5 deg
  node: 259 deg
  latitude_argument: 0 deg
receiver:
  signals: [G1, G2, E1, E5a]
formation:
  initial: [0 m, 11.2 km, 0 m, 200 m, 0 m, 200 m]
spacecraft_0:
  attitude:
    law: nadir
spacecraft_1:
  attitude:
    law: nadir
  area: 0.376 m^2
  mass: 33.6 kg
uncertainty:
  common_antenna_bias: false
  antenna_bias: 3.95 mm
clock_jumps:
  step:
    start: 65.6 min
    spacecraft: 1
    code_only: false
losses:
  link:
    of: crosslink
    start: 1.1 min
    duration: 12.2 min
    spacecraft: [0, 1]
  fading:
    of: crosslink
    start: 15.2 min
    duration: 25 min
    rate: 5.99 %
    persistence: 68.2 %
  receiver:
    of: health
    start: 13 min
    duration: 84.6 s
    spacecraft: [0, 1]
scale:
  measurement_noise: 3.09
  dynamics_noise: 1.95
probes:
  enabled: true
  start: 40.1 min
