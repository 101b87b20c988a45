# The first epoch is far noisier than the settings say, with few satellites to show it.
format: 1
seed: 1014565303
duration: 660 s
settling: 600 s
start: 2024-10-01 00:00:00
orbit:
  altitude: 656 km
  eccentricity: 0.0052
  inclination: 94.9 deg
  node: 113 deg
  latitude_argument: 22 deg
spacecraft_1:
  area: 0.219 m^2
  mass: 9.4 kg
environment:
  solar_flux: 170
  geomagnetic_index: 8.99
  ionosphere: 2.11
receiver:
  channels: 8
  interval: 10 s
scale:
  measurement_noise: 3.53
