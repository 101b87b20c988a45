# A dispersive step must widen the ionosphere before its satellite is fixed again.
format: 1
seed: 962631494
duration: 6000 s
settling: 600 s
start: 2024-10-01 00:00:00
orbit:
  altitude: 768 km
  eccentricity: 0.0063
  inclination: 98.9 deg
  node: 243 deg
  latitude_argument: 287 deg
receiver:
  signals: [G1, G2]
formation:
  initial: [0 m, 9.97 km, 0 m, 200 m, 0 m, 200 m]
spacecraft_0:
  attitude:
    law: nadir
spacecraft_1:
  attitude:
    law: nadir
uncertainty:
  common_antenna_bias: false
  antenna_bias: 3.58 mm
environment:
  solar_flux: 170
  geomagnetic_index: 4
  ionosphere: 2.54
losses:
  receiver:
    of: gnss
    start: 45.1 min
    duration: 25.3 s
    spacecraft: 1
slews:
  turn:
    start: 65 min
    duration: 20.6 min
    axis: y
    angle: 3.2 deg
    spacecraft: [0, 1]
scale:
  measurement_noise: 4
  dynamics_noise: 2.81
probes:
  enabled: true
  start: 0.6 min
