format: 1
extends: visors
title: GNSS drop-outs
duration: 3 orbits

losses:
  drop_outs: {of: gnss, rate: 1 %, persistence: 75 %}
