requirements:
  - id: R2.1
    title: State covariance
    text: >-
      Navigation shall give a positive-definite covariance with every estimate, and no component
      of its position shall ever be more than {worst_sigma} of its standard deviations out. On each
      axis at least {within_3_sigma} of its errors shall lie within three of them. They shall not
      exceed the errors by more than a factor of {pessimism}, and over the cases of a sweep or a
      search the mean normalised error squared shall be from {least_nees} to {most_nees}.
    rationale: >-
      Collision checks and the integer tests rely on the covariance. One that is too small hides
      danger, and one that is merely large says nothing.
    method: test
    criteria:
      indefinite_covariances:
        max: 0
        description: Covariances that are not finite, symmetric and positive definite, from start-up
      errors_within_3_sigma:
        min: within_3_sigma
        ideal: 100 %
        description: >-
          Share of errors inside 3σ, on the worst axis of absolute and relative position and
          velocity
      worst_error_in_sigma:
        max: worst_sigma
        description: >-
          Largest component of absolute or relative position error over its σ, start-up and outages
          included
      covariance_pessimism:
        max: pessimism
        description: Reported σ over the true error, for the worst of those four states
      absolute_nees:
        min: least_nees
        max: most_nees
        ideal: 1
        only_in: [T.6.1, T.6.2]
        description: >-
          Normalised estimation error squared of absolute position, for each degree of freedom: its
          mean over the cases, outside outages
      relative_nees:
        min: least_nees
        max: most_nees
        ideal: 1
        only_in: [T.6.1, T.6.2]
        description: The same for relative position

  - id: R2.2
    title: Dynamics fidelity and compute time
    text: >-
      Navigation shall model the orbit to within {e_dynamics}, and shall finish each time and
      measurement update within {tau_update} on the flight computer. In a flight-like campaign it
      shall take its own models' errors for a manoeuvre at most {false_detections} times.
    rationale: >-
      A finer force model buys accuracy with processor time. These tests run on a host that is no
      flight computer, so they hold an update to {tau_compute} there. That is evidence of margin,
      and does not replace a run on flight hardware.
    method: test
    criteria:
      unexplained_acceleration:
        max: e_dynamics
        description: RMS rate of change of the absolute velocity error from one epoch to the next
      false_manoeuvres:
        max: false_detections
        only_in: [T.3.4]
        description: Epochs flagged with an unreported manoeuvre where there was none
      update_cpu_time:
        max: tau_compute
        timing: true
        description: Host CPU time that 99 % of updates stay within. The host is no flight computer
      longest_update_cpu_time:
        max: tau_update
        timing: true
        description: Host CPU time of the longest update after settling

  - id: R2.3
    title: Screening of data
    text: >-
      Navigation shall reject signals weaker than {cn0_floor}; measurements and manoeuvres whose
      time has passed; impossible ranges and range rates; ephemerides older than {ephemeris_age} or
      with impossible elements; and quaternions that are not of unit length. It shall warn of an
      attitude that does not fit the pointing profile, and shall reject nothing that is sound.
    rationale: >-
      Bad data is cheapest to stop before it reaches the filter. Each screen is sent bad packets
      among good ones, and its count must match theirs exactly, so that a screen fails both by
      letting one through and by taking a good one.
    method: test
    criteria:
      cn0_screen_miscount:
        max: 0
        description: Signals rejected for their C/N0, against weak ones sent
      time_tag_screen_miscount:
        max: 0
        description: Packets rejected for their time tag, against outdated ones sent
      range_screen_miscount:
        max: 0
        description: Signals rejected for range or range rate, against impossible ones sent
      ephemeris_screen_miscount:
        max: 0
        description: Ephemerides rejected, against stale or impossible ones sent
      attitude_screen_miscount:
        max: 0
        description: Attitudes rejected or warned of, against bad or off-pointing ones sent

  - id: R2.4
    title: Telecommands and telemetry
    text: >-
      Navigation shall go on without interruption while it is commanded, and shall give telemetry
      every {tau_update}.
    rationale: >-
      A restart costs minutes of precise navigation. Operators must be free to retune the filter or
      update the Earth's orientation at any time.
    method: test
    criteria:
      telecommand_interruptions:
        max: 0
        description: >-
          Epochs, among the three after a telecommand, with no estimate, a lesser kind of solution
          than the epoch before, or twice its absolute position σ
      telemetry_interval:
        max: tau_update
        description: Longest time between telemetry packets

  - id: R2.5
    title: Mode and role switches
    text: >-
      Navigation shall go on without interruption through a switch of mode or role. The two
      spacecraft shall agree on the switch within {tau_handshake} of crosslink time, and shall never
      both be deputy.
    rationale: >-
      The deputy manoeuvres. Two deputies, or two spacecraft in different modes, could steer into
      each other.
    method: test
    criteria:
      switch_interruptions:
        max: 0
        description: Interruptions, as R2.4 defines them, within {tau_handshake} of a switch
      handshake_time:
        max: tau_handshake
        description: Longest time until both report the commanded mode and roles, outages aside
      dual_deputy_epochs:
        max: 0
        description: Epochs at which both spacecraft report that they are deputy

  - id: R2.6
    title: Measurement latency
    text: >-
      When the other spacecraft's measurements are {tau_outage} late, navigation shall go on with
      its own alone, and say so. When they return it shall, unaided, use them within {tau_recover}
      and be fixed again within {tau_fix}.
    rationale: >-
      The crosslink fails more often than the receiver, and no ground contact can be counted on to
      restart navigation.
    method: test
    criteria:
      fallback_latency:
        max: tau_outage
        description: Longest time from an epoch without remote measurements to its output
      fallback_availability:
        min: degraded_availability
        ideal: 100 %
        description: Share of those epochs with an estimate that claims no differential solution
      recovery_time:
        max: tau_recover
        description: >-
          Longest time to a differential solution, from when an outage has ended and there are
          attitudes and four common satellites
      recovery_fix_time:
        max: tau_fix
        description: Longest time to a fixed solution, from that same moment

  - id: R2.7
    title: Attitude latency
    text: >-
      Navigation shall carry both spacecraft's attitudes forward to the time of each measurement,
      by their rates or else by extrapolation, to within {e_attitude}.
    rationale: >-
      Attitude is sampled at other times than the receiver's epochs, and the remote's arrives later
      still. The spacecraft turns by several milliradians in between.
    method: test
    criteria:
      local_attitude_error:
        max: e_attitude
        description: RMS angle between the local attitude used and the true one
      remote_attitude_error:
        max: e_attitude
        description: The same for the remote attitude, while the crosslink is up

  - id: R2.8
    title: Faults in computation
    text: >-
      Navigation shall convert time scales, frames and units correctly, and shall neither fail nor
      lose its precision on ill-conditioned, degenerate or extreme input.
    rationale: >-
      An error that navigation shared with its simulator would cancel unseen, so each conversion is
      compared with an independent reference.
    method: test
    criteria:
      time_scale_error: {max: 1 ns, description: Time scales against an independent reference}
      frame_error: {max: 1 cm, description: Frame rotations at orbital radius against a reference}
      unit_error: {max: 1e-9, description: Relative error of unit conversions and constants}
      jacobian_error: {max: 1e-4, description: Relative error of Jacobians against differences}
      link_budget_error: {max: 1 %, description: Modelled noise against the published link budget}
      ill_conditioned_failures: {max: 0, description: Ill-conditioned inputs that were mishandled}

  - id: R2.9
    title: Cycle slips
    text: >-
      Navigation shall find a slip of one cycle on one channel at the epoch at which it happens,
      without the receiver's help, and shall reset that channel alone. After any slip it shall be
      fixed again within {tau_refix}, and it shall never report a fix with a wrong integer.
    rationale: >-
      One cycle is 19 cm. A slip that goes unseen leaves a solution that is confident and wrong,
      and a reset of every channel for one slip gives up the fix without need.
    method: test
    criteria:
      missed_slips:
        max: 0
        description: Slips on a single channel that was not reset at that epoch
      needless_resets:
        max: 0
        description: Other channels reset at those epochs
      slip_fix_time:
        max: tau_refix
        description: Longest time from a slip to a fixed solution
      slip_position_rms:
        max: e_fixed
        description: Error of the fixed solutions within {tau_refix} after slips
      wrong_integers:
        max: 0
        description: Fixed epochs at which a double-difference integer differs from the true one
