format: 1
extends: visors
title: Unreported manoeuvres

# Off station, so that Standby keeping needs impulses of every size up to the largest.
formation:
  initial: [0 m, 0 m, 5 m, 195 m, 5 m, 195 m]
guidance:
  phases:
    keeping: {mode: standby, duration: 4 orbits}

losses:
  plans: {of: plans}
  outage: {of: crosslink, start: 3.5 orbits, duration: 2 min}
