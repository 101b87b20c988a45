# A cycle on each of two bands can pass for the steep delay there.
format: 1
seed: 1283
duration: 72 min
settling: 600 s
start: 2023-01-15 06:00:00
orbit:
  altitude: 660 km
  inclination: 97.5 deg
  latitude_argument: 213 deg
receiver:
  signals: [G1, G2, E1, E5a]
formation:
  initial: [0 m, 4.95 km, 0 m, 200 m, 0 m, 200 m]
spacecraft_0:
  attitude:
    law: nadir
spacecraft_1:
  attitude:
    law: nadir
environment:
  ionosphere: 3
losses:
  receiver:
    of: health
    start: 58 min
    duration: 324 s
