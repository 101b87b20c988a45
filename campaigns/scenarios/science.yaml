# What the contingency scenarios share: they start in the paper's science orbit.
format: 1
extends: visors

formation:
  initial: [-2.62 m, 45.21 m, -34.51 m, 4.78 m, -18.72 m, 2.72 m]

telecommands:
  tuning: {start: 1.5 orbits, settings: {gate: 30}}
  sparse_form: {start: 3.5 orbits, settings: {joseph_form: false}}
  restore: {start: 5 orbits, settings: {gate: 25, joseph_form: true}}
