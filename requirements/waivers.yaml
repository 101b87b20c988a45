waivers:
  - &unreported_impulses
    requirement: R3.3
    scenario: T.4.4
    criterion: fixed_velocity_rms
    up_to: 0.12 mm/s
    reason: >-
      An unreported 2 mm/s impulse 4 s before an epoch has moved the antenna by 8 mm, too little to
      tell from noise, so that epoch carries the whole impulse as error. Each such epoch uses a fifth
      of the squared error that the limit allows over this run.
    expires: 2027-06-30
  - {<<: *unreported_impulses, requirement: R3.7}

  - &ground_float
    requirement: R3.2
    scenario: T.8.1
    criterion: float_position_rms
    up_to: 20 cm
    reason: >-
      Float ambiguities converge as the satellites move, which from the ground takes tens of minutes.
      These recordings are judged from 2 and 5 minutes on, and one is only 9 minutes long.
    expires: 2027-06-30
  - {<<: *ground_float, requirement: R3.6}
  - {<<: *ground_float, requirement: R3.8}

  - requirement: R3.8
    scenario: T.8.1
    criterion: position_rms
    up_to: 10 m
    reason: >-
      A weakness of the filter. With its noise understated fourfold, it takes slow code multipath for
      geometry over auburn's 9 minutes, and the residuals do not show that error.
    expires: 2027-06-30
