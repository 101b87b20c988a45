format: 1
extends: visors
title: Receiver cold start
duration: 25 min
settling: 10 min
shadows: null
losses: null

probes: {start: 11 min}
slews:
  off_sun: {start: 18 min, duration: 5 min}
