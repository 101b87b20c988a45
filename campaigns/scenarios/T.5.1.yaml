format: 1
extends: science
title: Escape
duration: 6 orbits  # ends early in the long transfer back to Standby

# The escape comes a few minutes before the third observation, while the spacecraft are closing.
guidance:
  phases:
    approach: {mode: transfer, duration: 1 orbit}
    science: {mode: science, duration: 2.2 orbits}
    escape: {mode: escape, duration: 2 orbits}
    retreat: {mode: transfer, duration: 10 orbits, switch_roles: true}
