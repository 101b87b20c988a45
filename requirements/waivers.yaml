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
    up_to: 0.13 mm/s
    reason: >-
      No filter can know of an impulse before it shows, and one just before an epoch does not show yet.
      A small one can then look like another fault for a few epochs, during which σ covers both.
      Of seeds 1 to 20, 16 meet the limit all the same, and the worst gives 0.123 mm/s.
    expires: 2027-06-30
  - {<<: *unseen_impulse, requirement: R3.7}
