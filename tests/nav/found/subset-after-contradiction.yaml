# The true integers fit badly by chance, and a subset of the satellites fits wrong ones.
format: 1
seed: 641817082
duration: 900 s
settling: 600 s
start: 2024-06-21 12:00:00
orbit:
  altitude: 746 km
  eccentricity: 0.0039
  inclination: 95.8 deg
  node: 52 deg
  latitude_argument: 299 deg
environment:
  solar_flux: 86
  geomagnetic_index: 12
  ionosphere: 1.79
formation:
  initial: [0 m, 4.9 m, -12.9 m, 191.1 m, -4.6 m, 186.9 m]
scale:
  measurement_noise: 3.49
  dynamics_noise: 2.82
