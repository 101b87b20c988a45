format: 1
extends: prisma.yaml
title: Unreported manoeuvres

formation:
  initial: [0 m, 0 m, 5 m, 95 m, 5 m, 95 m]
  standby: [0 m, 0 m, 0 m, 100 m, 0 m, 100 m]
guidance:
  phases:
    keeping: {mode: standby, duration: 3 orbits}

losses:
  plans: {of: plans}
