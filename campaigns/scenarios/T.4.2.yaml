format: 1
extends: visors
title: Intermittent crosslink
duration: 6 orbits

losses:
  fading: {of: crosslink, start: 30 min, rate: 1 %, persistence: 99 %}
