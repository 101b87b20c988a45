# Where navigation falls short of this example's limits, which were set before it was first flown.
waivers:
  - &rare_fix
    requirement: R3.3
    scenario: T.4.5
    criterion: fixed_availability
    up_to: 0 %
    reason: >-
      At 220 km the ionosphere takes most of a slip of one cycle on both frequencies, and three times
      the noise hides the rest on all but the highest satellites. So navigation fixes late and seldom.
      Otherwise it is float, within R3.2's limits and with an honest σ.
    expires: 2027-06-30
  - {<<: *rare_fix, requirement: R3.8}
  - {<<: *rare_fix, criterion: first_fix_time, up_to: 4 h}

  - &noisy_fix
    requirement: R3.3
    scenario: T.4.5
    criterion: fixed_position_rms
    up_to: 4 cm
    reason: Those few fixes rest on five satellites or so, and their σ is nearly 4 cm.
    expires: 2027-06-30
  - {<<: *noisy_fix, requirement: R3.8}
