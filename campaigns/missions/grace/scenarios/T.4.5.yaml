format: 1
extends: grace.yaml
title: Manoeuvres in elevated noise

scale: {measurement_noise: 3, dynamics_noise: 3, manoeuvre_noise: 3}
telecommands:
  tuning: {start: 1.2 orbits, settings: {gate: 30}}

# The ground plans the burns. In Safe mode, guidance adds none.
guidance:
  phases:
    first: {mode: safe, duration: 1.5 orbits}
    second: {mode: safe, duration: 1.5 orbits, switch_roles: true}
thrust_arcs:
  first: {start: 1 orbit, duration: 100 s, spacecraft: 1, acceleration: [0, 4e-5 m/s^2, 0]}
  second: {start: 2 orbits, duration: 100 s, spacecraft: 0, acceleration: [0, 4e-5 m/s^2, 0]}
