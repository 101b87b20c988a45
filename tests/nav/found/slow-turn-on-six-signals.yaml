# As one spacecraft turns, the shared lever-arm error grows in the residuals like a burn.
format: 1
seed: 1440101206
duration: 53 min
settling: 600 s
start: 2023-01-15 06:00:00
orbit:
  eccentricity: 0.0024
  inclination: 103.2 deg
  node: 0 deg
  latitude_argument: 129 deg
receiver:
  signals: [G1, G2, G5, E1, E5a, E5b]
formation:
  initial: [0 m, 34.6 m, 36 m, -90 m, -300 m, 300 m]
slews:
  turn:
    start: 45.7 min
    duration: 14.4 min
    angle: -38.8 deg
    spacecraft: 0
