# The mission's own numbers. GRACE's 1 mm, in the survey of Low, Bell and D'Amico's DiGiTaL v2 paper,
# came from processing on the ground with K-band ranges. These limits for real time are this example's.
title: GRACE-like navigation
parameters:
  e_float: {value: 20 cm, description: "Relative position error with float ambiguities"}
  e_fixed: {value: 2 cm, description: "Relative position error with fixed integers, 220 km apart"}
  e_fixed_rate: {value: 1 mm/s, description: "Relative velocity error with fixed integers"}
  e_final: {value: 6 cm, description: "Error of a run's last fixed solution: three times e_fixed"}
  e_open: {value: 10 m, description: "Relative position error while propagating"}
  antenna_error: {value: 3 mm, description: "Error of each spacecraft's own lever arm"}
  m_meas: {value: 200 %, description: "Excess of measurement noise to be tolerated"}
  tau_fix: {value: 30 min, description: "To fix the integers from nothing"}
  tau_refix: {value: 10 min, description: "To be fixed again after a cycle slip"}
  fix_availability: {value: 90 %, description: "Least share of epochs with fixed integers"}
  degraded_availability: {value: 90 %, description: "Any availability, between a scenario's faults"}
