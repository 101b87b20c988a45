# A start in a disturbed ionosphere must not lean on its model.
format: 1
seed: 42233037
duration: 6000 s
settling: 600 s
start: 2023-01-15 06:00:00
orbit:
  altitude: 790 km
  eccentricity: 0.01
  inclination: 96.4 deg
  node: 360 deg
  latitude_argument: 92 deg
receiver:
  signals: [G1, G5]
formation:
  initial: [0 m, 64.8 km, 0 m, 200 m, 0 m, 200 m]
spacecraft_0:
  attitude:
    law: nadir
spacecraft_1:
  attitude:
    law: nadir
  area: 0.346 m^2
  mass: 34.2 kg
environment:
  solar_flux: 220
  geomagnetic_index: 4.49
  ionosphere: 1.87
  wind_up: true
losses:
  fading:
    of: crosslink
    start: 49.6 min
    duration: 25 min
    rate: 1.98 %
    persistence: 65.2 %
  receiver:
    of: health
    start: 50.5 min
    duration: 20.5 s
    spacecraft: [0, 1]
slips:
  all:
    start: 55.7 min
    spacecraft: 0
    up_to: 10
telecommands:
  tuning:
    start: 27.1 min
    settings:
      gate: 30
      joseph_form: false
