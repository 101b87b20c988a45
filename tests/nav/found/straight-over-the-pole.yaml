# The orbit passes within a degree of the pole, under a strong ionosphere.
format: 1
seed: 910684368
duration: 1700 s
settling: 600 s
start: 2024-03-20 18:00:00
orbit:
  altitude: 748 km
  eccentricity: 0.0029
  inclination: 90.8 deg
  node: 150 deg
  latitude_argument: 0 deg
formation:
  initial: [0 m, 566 m, 196 m, 238 m, -139 m, 108 m]
spacecraft_1:
  area: 0.071 m^2
  mass: 12.5 kg
environment:
  solar_flux: 91
  geomagnetic_index: 16.4
  ionosphere: 3
