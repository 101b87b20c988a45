format: 1
extends: visors
title: Crosslink outage
duration: 3.25 orbits  # the last quarter shows the recovery

losses:
  outage: {of: crosslink, start: 2 orbits, duration: 1 orbit}
shadows:
  paper: {profile: paper}
  legacy: {profile: legacy}
