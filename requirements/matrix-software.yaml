scenarios:
  - id: T.1.1
    title: Built-in tests
    description: Navigation's numerical parts against independent references.
    level: software
    verifies: [R2.8]

  - id: T.2.1
    title: Receiver cold start
    description: Start-up from receiver bytes, with no time and no ephemerides at first.
    level: software
    note: >-
      The receivers are simulated, unless a bench file names real ones. With the public recordings,
      a real receiver's cold start on the ground must meet the same limits. Its epochs without any
      carrier phase, the second half, count as an outage.
    verifies: [R1.1, R2.3]

  - id: T.2.2
    title: Receiver warm start
    description: Start-up from receiver bytes, with the rough time and the almanac known.
    level: software
    verifies: [R1.1, R2.3]

  - id: T.2.3
    title: Sample packets
    description: >-
      A short run with every kind of attitude, manoeuvre, crosslink and telecommand packet, good and
      bad.
    level: software
    verifies: [R1.2, R1.3, R1.4, R1.5]

  - id: T.3.1
    title: Standby, uncontrolled
    description: Twelve hours of free drift in the Standby formation.
    level: software
    note: >-
      The 5 cm antenna error is common to both spacecraft, as the paper's results imply. T.4.8 has
      independent errors.
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.7, R3.1, R3.2, R3.3, R3.6]

  - id: T.3.2
    title: Full campaign
    description: >-
      Thirty-six orbits in closed loop, from Standby through Transfer to ten observations and back,
      with telecommands on the way.
    level: software
    verifies: [R1.1, R1.2, R1.3, R1.4, R1.5, R1.6, R2.1, R2.2, R2.3, R2.4, R2.7, R3.1, R3.2, R3.3,
      R3.4, R3.6]

  - id: T.3.3
    title: Full mission
    description: Ten campaigns with a week of Standby between them, and role switches.
    level: software
    note: The float figures are of spacecraft 0 alone.
    verifies: [R1.1, R1.2, R1.3, R1.4, R1.5, R1.6, R2.1, R2.2, R2.3, R2.4, R2.5, R2.7, R3.1, R3.2,
      R3.3, R3.4, R3.6]

  - id: T.3.4
    title: Flight-like campaign
    description: >-
      Commissioning, then the full campaign, with antenna patterns, wind-up, a structured ionosphere,
      unlike attitudes, real thrusters and each spacecraft's own lever-arm error.
    level: software
    verifies: [R1.1, R1.2, R1.3, R1.4, R1.5, R1.6, R2.1, R2.2, R2.3, R2.4, R2.7, R3.1, R3.2, R3.3,
      R3.4, R3.6]

  - id: T.4.1
    title: Crosslink outage
    description: Standby, with no crosslink for one whole orbit.
    level: software
    parameters: &degraded
      availability: degraded_availability
      fix_availability: degraded_availability
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.6, R2.7, R3.1, R3.2, R3.3, R3.5, R3.6]

  - id: T.4.2
    title: Intermittent crosslink
    description: The crosslink drops at 1 % of epochs, and stays down with 99 % persistence.
    level: software
    parameters: *degraded
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.6, R2.7, R3.1, R3.2, R3.3, R3.5, R3.6]

  - id: T.4.3
    title: GNSS drop-outs
    description: Each receiver drops 1 % of epochs, with 75 % persistence.
    level: software
    note: >-
      One receiver's drop-out is the other spacecraft's loss of remote measurements (R2.6), and
      open-loop time for both (R3.5).
    parameters: *degraded
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.6, R2.7, R3.1, R3.2, R3.3, R3.5, R3.6]

  - id: T.4.4
    title: Unreported manoeuvres
    description: Manoeuvres are executed, but no plan reaches navigation.
    level: software
    note: >-
      An impulse that was never reported is an actuation error of 100 %. A short crosslink outage is
      added, so that R2.6 has something to measure.
    parameters: *degraded
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.6, R2.7, R3.1, R3.2, R3.3, R3.6, R3.7]

  - id: T.4.5
    title: Elevated noise
    description: Measurement, dynamics and manoeuvre noise at three times nominal.
    level: software
    parameters: *degraded
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.7, R3.1, R3.2, R3.3, R3.6, R3.7, R3.8]
    not_applicable:
      injected_actuation_error: >-
        Impulses scatter by 15 % here. T.4.4 and T.6.1 reach the whole margin.
      injected_noise_excess: >-
        Three times nominal is an excess of 200 %. T.6.1 reaches the whole margin.

  - id: T.4.6
    title: Float ambiguities only
    description: Standby with integer resolution off.
    level: software
    parameters: *degraded
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.7, R3.1, R3.2, R3.6]
    not_applicable:
      fixed_position_rms: Integer resolution is off.
      fixed_availability: Integer resolution is off.

  - id: T.4.7
    title: Cycle slips
    description: Unflagged slips, of one cycle on one channel and of many on all channels.
    level: software
    parameters: *degraded
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.7, R2.9, R3.1, R3.2, R3.3, R3.6]

  - id: T.4.8
    title: Independent lever-arm errors
    description: >-
      Each spacecraft has its own 5 cm antenna error, which navigation estimates during a
      calibration slew.
    level: software
    parameters: *degraded
    verifies: [R2.1, R3.3, R3.6]

  - id: T.4.9
    title: Outages during Transfer
    description: >-
      Guidance goes on burning while the crosslink, either receiver and the plans are lost in turn,
      and then the crosslink and the plans together.
    level: software
    parameters: *degraded
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.6, R2.7, R3.1, R3.2, R3.3, R3.5, R3.6]
    not_applicable:
      open_loop_rms: >-
        The chief cannot know of burns that it does not hear of. R2.1 holds its σ to that error.
      fixed_velocity_rms: >-
        Each impulse without a plan is error until it shows. T.4.4 judges the velocity after those.

  - id: T.5.1
    title: Escape
    description: Science, broken off by an escape manoeuvre.
    level: software
    verifies: [R1.1, R1.2, R1.3, R1.4, R1.5, R1.6, R2.1, R2.2, R2.3, R2.4, R2.5, R2.7, R3.1, R3.2,
      R3.3, R3.4, R3.6]

  - id: T.5.2
    title: Bus safe mode
    description: >-
      Science, broken off by safe mode, with no thrust and with gaps in crosslink and attitude.
    level: software
    parameters: *degraded
    verifies: [R1.1, R1.2, R1.3, R1.4, R1.5, R1.6, R2.1, R2.2, R2.3, R2.4, R2.5, R2.7, R3.1, R3.2,
      R3.3, R3.4, R3.6]

  - id: T.6.1
    title: Uncertainty sweep
    description: >-
      The full campaign over a seeded sweep of the uncertainties, out to no and double actuation and
      four times the noise.
    level: software
    note: >-
      Each value is that of the worst case. The injected errors are those of the case that goes
      furthest. The float figures are of spacecraft 0 alone.
    parameters: *degraded
    verifies: [R1.1, R1.2, R1.3, R1.4, R1.5, R1.6, R2.1, R2.2, R2.3, R2.4, R2.7, R3.1, R3.2, R3.3,
      R3.4, R3.6, R3.7, R3.8]
    not_applicable:
      manoeuvre_shortfall: >-
        The sweep makes the impulses differ from their plans on purpose. T.3.2 measures it.

  - id: T.6.2
    title: Search for a broken requirement
    description: >-
      Faults of every kind, overlapping at random times, in orbits and formations drawn from an
      envelope. The search steers towards the thinnest margins.
    level: software
    note: Only what must hold whatever happens is judged. Each value is that of the worst case.
    parameters: *degraded
    verifies:
      - requirement: R2.1
        only: [indefinite_covariances, worst_error_in_sigma, absolute_nees, relative_nees]
        note: >-
          A case's errors are mostly a few biases, which leave 3σ by chance once in some dozens of
          cases. So the worst error and the mean over the cases are judged.
      - requirement: R2.6
        only: recovery_time
        note: In a hard case it is right not to fix again.
      - requirement: R3.1
        only: availability
        note: The envelope is wider than the mission that the accuracy limits are for.
      - requirement: R3.3
        only: wrong_integers
        note: In a hard case it is right not to fix. The share of epochs fixed is reported.
