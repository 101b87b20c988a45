# A formation like PRISMA. Its altitude, masses and baselines are those of the paper's survey.
# All else is assumed.
format: 1
extends: visors  # for its probes, its slew, and the shadow that gives the float figures

orbit: {altitude: 700 km, inclination: 98.2 deg, node: 277 deg}  # dawn to dusk
formation:
  initial: [0 m, 1 km, 0 m, 200 m, 0 m, 200 m]

spacecraft_0:  # the passive target
  mass: 40 kg
  area: 0.4 m^2
  lever_arm: [0 m, 0.2 m, 0.3 m]
spacecraft_1:
  mass: 150 kg
  area: 1.3 m^2
  lever_arm: [-0.3 m, 0 m, 0.6 m]
  thrust: 1 N

environment: {wind_up: true, ionosphere_structure: 0.3 TECU}
uncertainty:  # after calibration on the ground
  antenna_bias: 5 mm
  common_antenna_bias: false
  phase_pattern: 1 mm
  code_pattern: 0.2 m
guidance: {largest_impulse: 5 mm/s}
