# The mission's own numbers. "Survey" marks those of the survey in Low, Bell and D'Amico's DiGiTaL v2
# paper. All others are this example's, and not PRISMA's requirements.
title: PRISMA-like navigation
parameters:
  orbit: {value: 5926 s, description: "Period of the 700 km orbit"}
  e_float: {value: 10 cm, description: "Relative position error with float ambiguities (survey)"}
  e_float_rate: {value: 1 mm/s, description: "Relative velocity error with floats (survey)"}
  e_fixed: {value: 2 cm, description: "Relative position error with fixed integers, out to 2 km"}
  e_fixed_rate: {value: 1 mm/s, description: "Relative velocity error with fixed integers"}
  e_final: {value: 6 cm, description: "Error of a run's last fixed solution: three times e_fixed"}
  e_open: {value: 5 m, description: "Relative position error while propagating"}
  antenna_error: {value: 5 mm, description: "Error of each spacecraft's own lever arm"}
  m_meas: {value: 200 %, description: "Excess of measurement noise to be tolerated"}
  fix_availability: {value: 95 %, description: "Least share of epochs with fixed integers"}
