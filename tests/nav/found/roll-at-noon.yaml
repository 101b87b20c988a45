# With the Sun in the orbit's plane, the bus rolls over between two attitudes.
format: 1
seed: 1928677356
duration: 6000 s
settling: 600 s
start: 2024-03-20 18:00:00
orbit:
  altitude: 544 km
  eccentricity: 0.0069
  inclination: 20 deg
  node: 0 deg
  latitude_argument: 333 deg
receiver:
  signals: [E1, E5a]
  channels: 13
  interval: 20 s
formation:
  initial: [0 m, 4010 m, 57 m, 54 m, 126 m, -300 m]
spacecraft_1:
  area: 0.424 m^2
  mass: 23.2 kg
environment:
  solar_flux: 220
  geomagnetic_index: 5.73
  ionosphere: 1.87
  wind_up: true
losses:
  link:
    of: crosslink
    start: 12.4 min
    duration: 6.8 min
    spacecraft: [0, 1]
  attitude:
    of: rates
    start: 25.5 min
    duration: 20.7 s
    spacecraft: [0, 1]
slews:
  turn:
    start: 50.2 min
    duration: 13.4 min
    axis: z
    angle: 40 deg
    spacecraft: 0
