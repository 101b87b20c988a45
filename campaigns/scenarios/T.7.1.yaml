format: 1
extends: bench
title: Standby in real time
duration: 1 day

shortened:
  duration: 95 min
