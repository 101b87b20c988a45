# The crosslink is lost as the model's air thins into the night, and a storm's does not.
format: 1
seed: 896950000
duration: 37 min
settling: 600 s
orbit:
  inclination: 20 deg
  node: 122 deg
  latitude_argument: 152 deg
spacecraft_1:
  area: 0.401 m^2
  mass: 28.1 kg
environment:
  geomagnetic_index: 200
losses:
  link:
    of: crosslink
    start: 14.9 min
scale:
  dynamics_noise: 2.51
