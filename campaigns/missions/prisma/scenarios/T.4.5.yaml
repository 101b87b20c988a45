format: 1
extends: prisma.yaml
title: Manoeuvres in elevated noise

scale: {measurement_noise: 3, dynamics_noise: 3, manoeuvre_noise: 3}
telecommands:
  tuning: {start: 1.2 orbits, settings: {gate: 30}}

formation:
  initial: [0 m, 0 m, 0 m, 100 m, 0 m, 100 m]
  standby: [0 m, 1.8 km, 0 m, 100 m, 0 m, 100 m]
guidance:
  phases:
    near: {mode: standby, duration: 0.5 orbit}
    departure: {mode: transfer, duration: 5 orbits}
    far: {mode: standby, duration: 0.5 orbit}
