format: 1
extends: visors
title: Full campaign

guidance:
  phases:
    checkout: {mode: standby, duration: 3 orbits}
    approach: {mode: transfer, duration: 10 orbits}
    science: {mode: science, duration: 10 orbits}
    retreat: {mode: transfer, duration: 10 orbits}
    standby: {mode: standby, duration: 3 orbits}

# Leap seconds and EOP go up every 12 hours besides. Lever arms stay considered, as in the paper.
telecommands:
  tuning: {start: 2 orbits, settings: {gate: 30}}
  sparse_form: {start: 5 orbits, settings: {joseph_form: false}}
  joseph_form: {start: 8 orbits, settings: {joseph_form: true}}
  restore: {start: 28 orbits, settings: {gate: 25}}
