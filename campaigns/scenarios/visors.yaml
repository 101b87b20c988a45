# What the bundled scenarios share. Keys left out take the paper's values: see docs/scenarios.md.
format: 1

shadows:
  float: {settings: {integer_resolution: false}}  # gives R3.2 its figures

# Enough bad input that the interface and screening requirements measure something.
probes: {enabled: true, start: 35 min, every: 4 h}
slews:
  off_sun: {start: 45 min, every: 12 h, duration: 10 min, axis: z, angle: 15 deg}
losses:
  no_rates: {of: rates, start: 60 min, every: 4 h, duration: 20 min}
