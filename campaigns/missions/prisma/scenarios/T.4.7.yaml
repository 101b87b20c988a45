format: 1
extends: prisma.yaml
title: Cycle slips
duration: 2.5 orbits

slips:
  all_channels: {start: 1 orbit, every: 1 orbit, spacecraft: 1, up_to: 1500}
  one_cycle_0: {start: 0.6 orbit, every: 1 orbit, spacecraft: 0, channels: 1}
  one_cycle_1: {start: 0.85 orbit, every: 1 orbit, spacecraft: 1, channels: 1}
