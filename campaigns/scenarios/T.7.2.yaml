format: 1
extends: bench
title: Full campaign in real time

guidance:
  phases:
    checkout: {mode: standby, duration: 3 orbits}
    approach: {mode: transfer, duration: 10 orbits}
    science: {mode: science, duration: 5 orbits}
    switched: {mode: science, duration: 5 orbits, switch_roles: true}
    retreat: {mode: transfer, duration: 10 orbits}
    standby: {mode: standby, duration: 3 orbits}

# From the paper's science orbit, with one observation on either side of the role switch.
shortened:
  formation:
    initial: [-2.62 m, 45.21 m, -34.51 m, 4.78 m, -18.72 m, 2.72 m]
  guidance:
    phases:
      checkout: null
      approach: null
      science: {duration: 1.3 orbits}
      switched: {duration: 1 orbit}
      retreat: {duration: 0.2 orbit}
      standby: null
