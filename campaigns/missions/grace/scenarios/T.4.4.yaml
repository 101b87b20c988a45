format: 1
extends: grace.yaml
title: Unreported manoeuvres
duration: 2 orbits

thrust_arcs:
  keeping: {start: 1 orbit, duration: 100 s, acceleration: [0, 4e-5 m/s^2, 0]}
losses:
  plans: {of: plans}
