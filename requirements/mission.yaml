# The mission's own numbers. Another mission replaces this file and keeps the rest.
title: VISORS navigation
parameters:
  orbit: {value: 5677 s, description: "Period of the 500 km reference orbit"}

  # From the VISORS tables of Low, Bell and D'Amico's DiGiTaL v2 paper
  tau_meas: {value: 10 s, description: "Interval of local GNSS measurements"}
  tau_att: {value: 10 s, description: "Interval of local attitude"}
  tau_link: {value: 10 s, description: "Interval of crosslink messages"}
  tau_update: {value: 10 s, description: "Interval of navigation's outputs"}
  tau_outage: {value: 4 s, description: "Wait for the crosslink before navigating alone"}
  e_abs: {value: 5 m, description: "Absolute position error"}
  e_abs_rate: {value: 5 mm/s, description: "Absolute velocity error"}
  e_float: {value: 10 cm, description: "Relative position error with float ambiguities"}
  e_float_rate: {value: 1 mm/s, description: "Relative velocity error with float ambiguities"}
  e_fixed: {value: 1 cm, description: "Relative position error with fixed integers"}
  e_fixed_rate: {value: 0.1 mm/s, description: "Relative velocity error with fixed integers"}
  p_fix: {value: 99 %, description: "Least probability that a fixed integer is right"}
  e_lon: {value: 1.5 cm, description: "Navigation error along the telescope's axis"}
  e_lat: {value: 1.75 cm, description: "Navigation error across the telescope's axis"}
  e_open: {value: 1 m, description: "Relative position error while propagating"}
  tau_open: {value: 1 orbit, description: "Longest propagation that e_open covers"}
  antenna_error: {value: 5 cm, description: "Error of the antenna's lever arm to be tolerated"}
  m_man: {value: 100 %, description: "Over- or under-actuation to be tolerated"}
  m_meas: {value: 300 %, description: "Excess of measurement noise to be tolerated"}

  # Set by this project, where the paper gives no number or one that its own link budget rules out
  cn0_floor:
    value: 25 dB-Hz
    description: "Weakest usable signal: the link budget gives 41.7 dB-Hz at zenith and 25 at nadir"
  ephemeris_age: {value: 2 h, description: "Age at which a broadcast ephemeris is stale"}
  tau_start: {value: 2 min, description: "From the first measurements to the first estimate"}
  tau_fix: {value: 8 min, description: "To fix the integers from nothing, as the paper's test did"}
  tau_refix: {value: 60 s, description: "To be fixed again after a cycle slip"}
  tau_recover: {value: 30 s, description: "To use differential measurements after an outage"}
  tau_handshake: {value: 60 s, description: "For both spacecraft to agree on a switch"}
  tau_compute:
    value: 100 ms
    description: "Host CPU time of an update, leaving a factor of 100 for the flight computer"
  e_dynamics:
    value: 0.1 mm/s^2
    description: "Unexplained acceleration, which would use up e_abs_rate in five updates"
  e_attitude:
    value: 1 mrad
    description: "Attitude error at an epoch, which moves a 30 cm lever arm by 0.3 mm"
  e_final: {value: 3 cm, description: "Error of a run's last fixed solution: three times e_fixed"}
  e_anomalous: {value: 50 m, description: "Position error that makes an estimate anomalous"}
  e_manoeuvre:
    value: 25 %
    description: "Share of a planned impulse that the next estimate may lack: 5σ of execution"
  e_one_manoeuvre:
    value: 50 %
    description: "The same of one impulse, with its epoch's noise: nearer to applied than to ignored"
  within_3_sigma: {value: 95 %, description: "Least share of errors inside the reported 3σ"}
  worst_sigma: {value: 6, description: "Largest position error, in reported σ"}
  least_nees: {value: 0.1, description: "Least mean NEES: a σ three times too large"}
  most_nees: {value: 3, description: "Largest mean NEES: chance gives it once in 700 with three cases"}
  false_detections: {value: 2, description: "Manoeuvres detected in a campaign where there was none"}
  pessimism: {value: 20, description: "Largest ratio of the reported σ to the true error"}
  availability: {value: 99 %, description: "Least share of epochs with the solution asked for"}
  fix_availability: {value: 99 %, description: "Least share of epochs with fixed integers"}
  degraded_availability: {value: 95 %, description: "Either share, between a scenario's faults"}

  # For the recordings
  e_flight: {value: 1 m, description: "Absolute position error on flight data"}
  e_flight_rate: {value: 3 mm/s, description: "Absolute velocity error on flight data"}
  e_survey: {value: 5 mm, description: "Error of the final baseline on the ground"}
  ground_fix_rate: {value: 90 %, description: "Least share of epochs fixed on the ground"}
