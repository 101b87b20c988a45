# One case of the sweep, before its uncertainties are drawn.
format: 1
extends: T.3.2
title: Uncertainty sweep

shadows:
  float: {spacecraft: 0}

shortened:
  formation:
    initial: [0 m, 0 m, -20 m, 50 m, -10 m, 50 m]
    standby: [0 m, 0 m, -20 m, 50 m, -10 m, 50 m]
  guidance:
    phases:
      checkout: {duration: 0.5 orbit}
      approach: {duration: 3.5 orbits}
      science: {duration: 2 orbits}
      retreat: {duration: 1.5 orbits}
      standby: {duration: 0.5 orbit}
