format: 1
extends: visors
title: Sample packets
settling: 10 min
shadows: null

# Off station, so that each spacecraft has to burn in its turn as deputy.
formation:
  initial: [0 m, 0 m, 15 m, 185 m, 15 m, 185 m]
guidance:
  phases:
    first: {mode: standby, duration: 50 min}
    second: {mode: standby, duration: 50 min, switch_roles: true}

probes: {start: 15 min, every: 40 min}
telecommands:
  tuning: {start: 20 min, settings: {gate: 30}}
  sparse_form: {start: 30 min, settings: {joseph_form: false}}
  float_only: {start: 40 min, settings: {integer_resolution: false}}
  lever_arms: {start: 60 min, settings: {lever_arm_mode: estimated}}
  restore:
    start: 80 min
    settings: {gate: 25, joseph_form: true, integer_resolution: true, lever_arm_mode: considered}
