format: 1
extends: visors
title: Unreported manoeuvres

guidance:
  phases:
    keeping: {mode: standby, duration: 4 orbits}

losses:
  plans: {of: plans}
  outage: {of: crosslink, start: 3.5 orbits, duration: 2 min}
