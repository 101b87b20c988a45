format: 1
extends: visors
title: Elevated noise

scale: {measurement_noise: 3, dynamics_noise: 3, manoeuvre_noise: 3}

# Off station, so that there are impulses to be noisy.
formation:
  initial: [0 m, 0 m, 5 m, 195 m, 5 m, 195 m]
guidance:
  phases:
    keeping: {mode: standby, duration: 4 orbits}
