format: 1
extends: visors
title: Outages during Transfer
duration: 6 orbits  # ends within the transfer

# Guidance goes on burning, on whatever navigation gives it.
guidance:
  phases:
    checkout: {mode: standby, duration: 0.5 orbit}
    approach: {mode: transfer, duration: 10 orbits}
    science: {mode: science, duration: 1 orbit}

losses:
  link: {of: crosslink, start: 1.1 orbits, duration: 1 orbit}
  deputys_receiver: {of: gnss, start: 2.7 orbits, duration: 15 min, spacecraft: 1}
  chiefs_receiver: {of: gnss, start: 3.4 orbits, duration: 15 min, spacecraft: 0}
  plans: {of: plans, start: 4 orbits, duration: 1 orbit}
  link_without_plans: {of: crosslink, start: 4.5 orbits, duration: 20 min}

shortened:
  duration: 3 orbits
  shadows:
    float: {spacecraft: 0}
  losses:
    link: {start: 0.8 orbit, duration: 0.5 orbit}
    deputys_receiver: {start: 1.55 orbits, duration: 10 min}
    chiefs_receiver: {start: 1.9 orbits, duration: 10 min}
    plans: {start: 2.2 orbits, duration: 0.5 orbit}
    link_without_plans: {start: 2.4 orbits, duration: 15 min}
