format: 1
extends: grace.yaml
title: Crosslink outage
duration: 3 orbits

losses:
  outage: {of: crosslink, start: 1.5 orbits, duration: 1 orbit}
