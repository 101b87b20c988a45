format: 1
extends: science
title: Bus safe mode

guidance:
  phases:
    approach: {mode: transfer, duration: 1 orbit}
    science: {mode: science, duration: 1.6 orbits}
    safe: {mode: safe, duration: 1 orbit}
    recovery: {mode: transfer, duration: 1.4 orbits, switch_roles: true}
    resumed: {mode: science, duration: 1 orbit}

# Spacecraft 1's bus restarts as safe mode begins, and again halfway through it.
losses:
  link_restart: {of: crosslink, start: 2.6 orbits, duration: 10 min}
  attitude_restart: {of: attitude, start: 2.6 orbits, duration: 5 min, spacecraft: 1}
  link_gap: {of: crosslink, start: 3.1 orbits, duration: 2 min}
  attitude_gap: {of: attitude, start: 3.1 orbits, duration: 5 min, spacecraft: 1}
