format: 1
extends: visors
title: Independent lever-arm errors
duration: 3 orbits

uncertainty:
  common_antenna_bias: false
navigation:
  settings: {lever_arm_mode: estimated, lever_arm_sigma: 0.05}

# A turn shows only the part of a lever arm that lies across its axis, so it takes two axes.
slews:
  off_sun: null
  calibration_y: {duration: 1 h, axis: y, angle: 30 deg, swings: 8}
  calibration_z: {duration: 1 h, axis: z, angle: 30 deg, swings: 12}
losses: null
