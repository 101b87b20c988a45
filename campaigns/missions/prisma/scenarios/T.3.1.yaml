format: 1
extends: prisma.yaml
title: Free drift
duration: 12 h

formation:
  initial: [0 m, 1.6 km, 0 m, 200 m, 0 m, 200 m]
