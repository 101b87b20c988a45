format: 1
extends: flight-like
title: Flight-like campaign

# Commissioning, then T.3.2's 36 orbits. The error figures include both.
guidance:
  phases:
    commissioning: {mode: standby, duration: 4 orbits}
    checkout: {mode: standby, duration: 3 orbits}
    approach: {mode: transfer, duration: 10 orbits}
    science: {mode: science, duration: 10 orbits}
    retreat: {mode: transfer, duration: 10 orbits}
    standby: {mode: standby, duration: 3 orbits}

# The slews show the lever arms. The patterns are then measured in the attitude that is flown.
slews:
  off_sun: {start: 4.5 orbits}
  calibration_y: {duration: 1 h, axis: y, angle: 30 deg, swings: 8}
  calibration_z: {duration: 1 h, axis: z, angle: 30 deg, swings: 12}
pattern_uploads:
  calibration: {since: 1 h, start: 321 min}

telecommands:
  slews_over: {start: 4 orbits, settings: {angular_acceleration: 3e-5}}
  tuning: {start: 6 orbits, settings: {gate: 30}}
  sparse_form: {start: 9 orbits, settings: {joseph_form: false}}
  joseph_form: {start: 12 orbits, settings: {joseph_form: true}}
  restore: {start: 32 orbits, settings: {gate: 25}}

shortened:
  shadows:
    float: {spacecraft: 0}
  formation:
    initial: [0 m, 0 m, -20 m, 50 m, -10 m, 50 m]
    standby: [0 m, 0 m, -20 m, 50 m, -10 m, 50 m]
  guidance:
    phases:
      commissioning: {duration: 2.5 orbits}
      checkout: null
      approach: {duration: 3.5 orbits}
      science: {duration: 1 orbit}
      retreat: {duration: 0.2 orbit}
      standby: null
  pattern_uploads:
    calibration: {start: 179 min}
  telecommands:
    slews_over: {start: 2.5 orbits}
    tuning: {start: 3 orbits}
    sparse_form: {start: 4 orbits}
    joseph_form: {start: 5 orbits}
    restore: {start: 6 orbits}
