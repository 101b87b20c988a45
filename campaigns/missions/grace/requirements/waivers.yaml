# Where navigation falls short of this example's limits. They were set before it was first flown.
waivers:
  - &slow_fix
    requirement: R3.3
    scenario: T.3.1
    criterion: first_fix_time
    up_to: 1 h
    reason: >-
      At 220 km, the broadcast orbits' errors are 0.16 narrow-lane cycles. They must be learnt from
      the curvature of each pass, which the antenna patterns blur. The first fix takes 43 minutes.
    expires: 2027-06-30
  - {<<: *slow_fix, scenario: T.4.1}
  - {<<: *slow_fix, scenario: T.4.4}
  - {<<: *slow_fix, scenario: T.4.7}

  - requirement: R3.3
    scenario: T.4.1
    criterion: fixed_availability
    up_to: 65 %
    reason: >-
      The same slow fix comes twice in this short run: at its start, and after the outage.
    expires: 2027-06-30

  - requirement: R3.8
    scenario: T.4.5
    criterion: fixed_availability
    up_to: 0 %
    reason: >-
      With three times the noise, no pass shows its orbit error well enough for a safe fix.
      Navigation stays float throughout, within R3.2's limits and with an honest σ.
    expires: 2027-06-30
