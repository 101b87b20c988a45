# T.6.1's sweep. Each key under `vary` is a key of the scenario, as `navrvm simulate --set` takes it.
# Each takes evenly spaced values, both ends included, in a seeded order of its own.
format: 1
seed: 1
cases: 24
shortened_cases: 3
vary:
  # The paper's uncertainty table, from none to twice its value
  uncertainty.mass: {from: 0 kg, to: 0.08 kg}
  uncertainty.antenna_bias: {from: 0 mm, to: 100 mm}
  uncertainty.antenna_direction: {from: 0 arcsec, to: 60 arcsec}
  uncertainty.attitude: {from: 0 arcsec, to: 40 arcsec}
  uncertainty.manoeuvre_magnitude: {from: 0 %, to: 10 %}
  uncertainty.manoeuvre_direction: {from: 0 arcsec, to: 120 arcsec}
  # The table gives a bound here, not a σ. No measurement can see this error, and two spacecraft at
  # the bound are already 10.4 mm apart.
  uncertainty.mass_centre: {from: 0 mm, to: 3 mm}
  # R3.7's margin
  scale.actuation: {from: 0, to: 2}
  # R3.8's margin. It also scales the table's phase-centre noise.
  scale.measurement_noise: {from: 1, to: 4}
