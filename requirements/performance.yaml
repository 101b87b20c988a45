# An error is the 3-D RMS against truth, bias included, after the scenario's settling time, on the
# worse of the two spacecraft. Availability leaves out the settling time and injected outages.
requirements:
  - id: R3.1
    title: Absolute navigation
    text: >-
      Navigation shall hold its absolute position error within {e_abs} and its absolute velocity
      error within {e_abs_rate}. It shall give an estimate at {availability} of epochs, or at
      {degraded_availability} between the faults of a degraded scenario.
    rationale: >-
      The absolute orbit sets the lines of sight of the differential solution, and the frame in which
      manoeuvres are planned.
    method: test
    criteria:
      position_rms: &position {max: e_abs, description: Absolute position error}
      velocity_rms: &velocity {max: e_abs_rate, description: Absolute velocity error}
      availability:
        min: availability
        ideal: 100 %
        description: Share of epochs with an estimate

  - id: R3.2
    title: Relative navigation with float ambiguities
    text: >-
      Once its float ambiguities have converged, navigation shall hold its relative position error
      within {e_float} and its relative velocity error within {e_float_rate}, with the availability
      of R3.1.
    rationale: >-
      The formation must be safe whether or not the integers can be fixed. The figures come from
      an instance that is given the same packets with integer resolution off.
    method: test
    criteria:
      float_position_rms: &float_position
        max: e_float
        description: Relative position error of the float-only instance
      float_velocity_rms: &float_velocity
        max: e_float_rate
        description: Relative velocity error of the float-only instance
      float_availability:
        min: availability
        ideal: 100 %
        description: Share of epochs at which that instance has a float solution

  - id: R3.3
    title: Relative navigation with fixed integers
    text: >-
      Navigation shall fix its integer ambiguities within {tau_fix} of start-up, only where the
      probability of success is at least {p_fix}, and never wrongly. While fixed, it shall hold its
      relative position error within {e_fixed} and its relative velocity error within
      {e_fixed_rate}, and it shall be fixed at {fix_availability} of epochs, or at
      {degraded_availability} between the faults of a degraded scenario.
    rationale: >-
      Only fixed integers give the centimetre that the telescope needs. A wrong integer is worse
      than none, because the covariance does not show it.
    method: test
    criteria:
      fixed_position_rms: &fixed_position
        max: e_fixed
        description: Relative position error of the fixed solutions
      fixed_velocity_rms: &fixed_velocity
        max: e_fixed_rate
        description: Relative velocity error of the fixed solutions
      fixed_availability: &fixed_availability
        min: fix_availability
        ideal: 100 %
        description: Share of epochs with a fixed solution
      final_position_error:
        max: e_final
        description: Error of the last fixed solution, in which an RMS could hide a late divergence
      first_fix_time:
        max: tau_fix
        description: From the first measurements to the first fixed solution
      fix_success_rate:
        min: p_fix
        ideal: 100 %
        description: Least probability of success reported with a fix
      wrong_integers: &wrong_integers
        max: 0
        description: Fixed epochs at which a double-difference integer differs from the true one

  - id: R3.4
    title: Relative navigation during observations
    text: >-
      During observations, navigation shall hold its relative position error within {e_lon} along
      the line to the Sun and within {e_lat} across it, with the availability of R3.1.
    rationale: >-
      The two spacecraft form one telescope: an error along its axis blurs the image, and one across
      it moves the target off the detector. Whether an observation succeeds also depends on guidance,
      so the count of successes is reported but not judged.
    method: test
    criteria:
      longitudinal_rms: {max: e_lon, description: Error along the Sun line}
      lateral_rms: {max: e_lat, description: Error in the plane across the Sun line}
      observation_availability:
        min: availability
        ideal: 100 %
        description: Share of the observations' epochs with a differential solution

  - id: R3.5
    title: Open-loop propagation
    text: >-
      Without differential measurements, navigation shall go on giving the relative state at
      {degraded_availability} of epochs, and shall hold its position error within {e_open} for up to
      {tau_open}.
    rationale: >-
      Collision monitoring must go on through an outage, on the dynamics alone.
    method: test
    criteria:
      open_loop_rms:
        max: e_open
        description: Relative position error over the worst single outage, up to {tau_open} into it
      open_loop_availability:
        min: degraded_availability
        ideal: 100 %
        description: Share of the outages' epochs with a relative state

  - id: R3.6
    title: Tolerance of lever-arm error
    text: >-
      Navigation shall meet its absolute and relative position limits when the antenna's phase
      centre is {antenna_error} from where navigation is told it is.
    rationale: >-
      The offset from the centre of mass to the phase centre is hard to calibrate on the ground, and
      barely observable in flight. An error that both spacecraft share cancels while they hold the
      same attitude; independent errors must be calibrated by slewing.
    method: test
    criteria:
      injected_antenna_error:
        min: antenna_error
        ideal: antenna_error
        description: The lever-arm error that the run really had, on the spacecraft with less
      position_rms: *position
      float_position_rms: *float_position
      fixed_position_rms: *fixed_position
      fixed_availability: *fixed_availability

  - id: R3.7
    title: Tolerance of over- and under-actuation
    text: >-
      Navigation shall meet its accuracy limits when the impulses executed differ from those it was
      told of by up to {m_man}, and shall not take such an impulse for a cycle slip. From the
      second epoch after an impulse, its relative velocity shall be within {e_fixed_rate} again.
    rationale: >-
      A cold-gas valve can stick or fire twice, and a plan can be lost on its way. Navigation must
      then believe its measurements and not the plan.
    method: test
    criteria:
      injected_actuation_error:
        min: m_man
        ideal: m_man
        description: Largest systematic error of an impulse, which is 100 % for an unreported one
      position_rms: *position
      velocity_rms: *velocity
      float_position_rms: *float_position
      float_velocity_rms: *float_velocity
      fixed_position_rms: *fixed_position
      fixed_velocity_rms: *fixed_velocity
      fixed_availability: *fixed_availability
      recovered_velocity_rms:
        max: e_fixed_rate
        description: >-
          Relative velocity error from the second epoch after each impulse to the next impulse: of
          fixed solutions, and for {tau_refix} of float ones too
      manoeuvre_resets:
        max: 0
        description: Channels reset without a slip in the two epochs after an impulse

  - id: R3.8
    title: Tolerance of measurement noise
    text: >-
      Navigation shall meet its accuracy limits, with a covariance that still bounds its errors, when
      the measurement noise exceeds its model by up to {m_meas}.
    rationale: >-
      Interference, multipath and an ageing antenna all raise the noise above the link budget's. A
      filter that trusts its model then rejects good data or fixes wrong integers.
    method: test
    criteria:
      injected_noise_excess:
        min: m_meas
        ideal: m_meas
        description: By how much the run's noise really exceeded the modelled noise
      position_rms: *position
      velocity_rms: *velocity
      float_position_rms: *float_position
      float_velocity_rms: *float_velocity
      fixed_position_rms: *fixed_position
      fixed_velocity_rms: *fixed_velocity
      fixed_availability: *fixed_availability
      errors_within_3_sigma:
        min: within_3_sigma
        ideal: 100 %
        description: Share of errors inside 3σ on the worst axis, as R2.1 defines it
      wrong_integers: *wrong_integers
