# VISORS in a world like orbit: every effect that the paper's world leaves out is on.
format: 1
extends: visors

environment:
  wind_up: true
  ionosphere_structure: 1 TECU
uncertainty:
  phase_pattern: 3 mm
  code_pattern: 0.5 m
  common_antenna_bias: false
  gyro: 0.0025 deg/s  # a MEMS gyro's 0.15°/√h, over a second
receiver:
  half_cycle: 20 s

# One bus, mounted two ways, with its largest face to the Sun.
spacecraft_0:
  shape: [6, 2, 3]
  thrust: 5 mN
spacecraft_1:
  shape: [6, 3, 2]
  thrust: 5 mN
  attitude: {law: sun, offset: [45 deg, 0 deg, 0 deg]}

clock_jumps:
  whole: {start: 70 min, every: 3 h, spacecraft: 0}
  code_only: {start: 100 min, every: 5 h, spacecraft: 1, code_only: true}

navigation:
  settings: {lever_arm_mode: estimated}
