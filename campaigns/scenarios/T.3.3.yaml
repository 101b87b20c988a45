format: 1
extends: T.3.2
title: Full mission

shadows:
  float: {spacecraft: 0}

# Ten campaigns of 36 orbits. The week between two of them is flown in Standby.
duration: 1319 orbits  # 10 × 36 orbits and 9 weeks
guidance:
  repeat: 10
  phases:
    week: {mode: standby, duration: 7 days, switch_roles: true}

telecommands:
  estimate_lever_arms: {start: 25 orbits, settings: {lever_arm_mode: estimated}}
  restore: {settings: {lever_arm_mode: considered}}

shortened:
  duration: null
  guidance:
    repeat: 2
    phases:
      checkout: {duration: 0.5 orbit}
      approach: {duration: 3.5 orbits}
      science: {duration: 1 orbit}
      retreat: {duration: 1.5 orbits}
      standby: null
      week: {duration: 0.5 orbit}
  formation:
    initial: [0 m, 0 m, -20 m, 50 m, -10 m, 50 m]
    standby: [0 m, 0 m, -20 m, 50 m, -10 m, 50 m]
