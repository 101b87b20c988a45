waivers:
  - &ground_float
    requirement: R3.2
    scenario: T.8.1
    criterion: float_position_rms
    up_to: 20 cm
    reason: >-
      Float ambiguities converge as the satellites move, which from the ground takes tens of minutes.
      These recordings are judged from 2 and 5 minutes on, and one is only 9 minutes long.
      The float σ, about 18 cm, says so too: these data cannot do better.
    expires: 2027-06-30
  - {<<: *ground_float, requirement: R3.6}
  - {<<: *ground_float, requirement: R3.8}

  - &unseen_impulse
    requirement: R3.3
    scenario: T.4.4
    criterion: fixed_velocity_rms
    up_to: 0.11 mm/s
    reason: >-
      No filter can know of an impulse before it shows, and one just before an epoch does not show yet.
      Most seeds meet the limit all the same. The worst of twenty gives 0.102 mm/s.
    expires: 2027-06-30
  - {<<: *unseen_impulse, requirement: R3.7}
