# Two slips among three common satellites pass for an error of attitude.
format: 1
seed: 1862168450
duration: 6000 s
settling: 600 s
start: 2024-06-21 12:00:00
orbit:
  altitude: 683 km
  eccentricity: 0.0022
  inclination: 56.8 deg
  node: 289 deg
  latitude_argument: 301 deg
spacecraft_1:
  area: 0.345 m^2
  mass: 19.7 kg
environment:
  solar_flux: 217
  geomagnetic_index: 14.2
  ionosphere: 1.64
receiver:
  channels: 12
  interval: 20 s
  half_cycle: 33.2 s
guidance:
  phases:
    checkout:
      mode: standby
      duration: 19 min
    approach:
      mode: transfer
      duration: 8.11 orbits
    science:
      mode: science
scale:
  actuation: 0.2
  manoeuvre_noise: 1.44
  measurement_noise: 3.12
  dynamics_noise: 2.94
losses:
  drop_outs:
    of: gnss
    duration: 90 min
    rate: 1.94 %
    persistence: 46.4 %
slips:
  small:
    start: 20.3 min
    every: 9.2 min
    spacecraft: 1
    channels: 2
    up_to: 1
telecommands:
  tuning:
    start: 49.5 min
    settings:
      gate: 30
      joseph_form: false
