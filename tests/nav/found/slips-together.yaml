# A cycle on both frequencies hides among larger slips of other satellites.
format: 1
seed: 1832762245
duration: 6000 s
settling: 600 s
start: 2024-06-21 12:00:00
orbit:
  altitude: 727 km
  eccentricity: 0.0031
  inclination: 47.4 deg
  node: 7 deg
  latitude_argument: 214 deg
receiver:
  signals: [G1, G2]
formation:
  initial: [0 m, 2.91 km, 0 m, 200 m, 0 m, 200 m]
spacecraft_0:
  attitude:
    law: nadir
  thrust: 12.7 mN
spacecraft_1:
  attitude:
    law: nadir
  area: 0.274 m^2
  mass: 25.8 kg
  thrust: 5.28 mN
environment:
  solar_flux: 105
  geomagnetic_index: 26.7
  ionosphere: 3
  wind_up: true
thrust_arcs:
  low:
    start: 13.7 min
    duration: 58.6 min
    acceleration: [0, 9e-06 m/s^2, -3e-06 m/s^2]
    spacecraft: 0
clock_jumps:
  step:
    start: 70.1 min
    spacecraft: 0
    code_only: false
slips:
  small:
    start: 6.3 min
    every: 22.1 min
    spacecraft: 0
    channels: 4
    up_to: 2
scale:
  measurement_noise: 2.77
  dynamics_noise: 1.3
