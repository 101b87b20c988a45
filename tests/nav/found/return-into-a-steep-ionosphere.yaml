# The new float ambiguities take up a delay that shows itself, by a step, only an epoch later.
format: 1
seed: 742422833
duration: 68 min
settling: 600 s
start: 2023-01-15 06:00:00
orbit:
  altitude: 660 km
  latitude_argument: 213 deg
receiver:
  signals: [G1, G2, E1, E5a]
formation:
  initial: [0 m, 3.82 km, 0 m, 200 m, 0 m, 200 m]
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
    start: 48.6 min
    duration: 963 s
