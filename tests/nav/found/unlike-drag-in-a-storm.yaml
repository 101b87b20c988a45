# The areas are far from their design values, so a change of density parts the spacecraft.
format: 1
seed: 1278
duration: 80 min
settling: 600 s
orbit: {altitude: 548 km, inclination: 30 deg, node: 101 deg, latitude_argument: 212 deg}
spacecraft_1: {area: 0.325 m^2, mass: 28.1 kg}
environment: {solar_flux: 211, geomagnetic_index: 200}
losses:
  link: {of: crosslink, start: 34.4 min}
scale: {dynamics_noise: 3}
