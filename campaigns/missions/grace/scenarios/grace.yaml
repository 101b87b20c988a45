# A formation like GRACE. Its altitude, masses and baseline are those of the paper's survey.
# All else is assumed.
format: 1
extends: visors  # for its probes, its slew, and the shadow that gives the float figures

orbit: {altitude: 500 km, eccentricity: 0.002, inclination: 89 deg}
formation:
  initial: [0 m, 220 km, 0 m, 0 m, 0 m, 0 m]

spacecraft_0: &twin
  mass: 487 kg
  area: 1 m^2
  lever_arm: [0 m, 0 m, 0.45 m]
  attitude: {law: nadir}
spacecraft_1: *twin

receiver: {signals: [G1, G2]}
environment: {wind_up: true, ionosphere_structure: 1 TECU}
uncertainty:  # after calibration, and with the centre of mass trimmed
  mass_centre: 0.1 mm
  antenna_bias: 3 mm
  common_antenna_bias: false
  phase_pattern: 1 mm
  code_pattern: 0.2 m
navigation:
  settings:
    success_rate: 0.99  # the mission's p_fix
    precise_wander: 0.003  # m/√s; clocks with an Allan deviation of 1e-11 at 1 s
    empirical_sigma_rtn: [2e-7, 2e-7, 2e-7]  # these two are the `flight` profile's
    empirical_time: 100
slews:
  off_sun: null
  off_nadir: {start: 45 min, every: 12 h, axis: y, angle: 15 deg}
