requirements:
  - id: R1.1
    title: Local GNSS
    text: >-
      Navigation shall take in the local receiver's measurements every {tau_meas}, its ephemerides
      and its health reports, shall discard any frame whose checksum is wrong, and shall give a
      first estimate within {tau_start} of the first measurements.
    rationale: >-
      The receiver is navigation's only sensor of position. A packet that is lost in silence costs
      accuracy, and a damaged one that is believed can cost the whole solution.
    method: test
    criteria:
      measurement_interval:
        max: tau_meas
        description: Longest time between estimates made with local measurements, outages aside
      first_estimate_time:
        max: tau_start
        description: From the first measurements to the first estimate
      gnss_miscount:
        max: 0
        description: Measurement, ephemeris and health packets accepted, against good ones sent
      corrupt_frame_miscount: &corrupt_frames
        max: 0
        description: Frames refused, against damaged ones sent, local and crosslink together

  - id: R1.2
    title: Local attitude
    text: >-
      Navigation shall take in the spacecraft's attitude every {tau_att}. Where a packet has no
      angular rate, navigation shall keep at least two attitudes and work from those, to within
      {e_attitude}.
    rationale: >-
      The antenna is not at the centre of mass, so every measurement needs the attitude at its own
      time. Not every attitude system reports rates.
    method: test
    criteria:
      attitude_interval:
        max: tau_att
        description: Longest time between estimates made with a recent attitude, outages aside
      attitude_miscount:
        max: 0
        description: Attitude packets accepted, against good ones sent
      rateless_attitude_error:
        max: e_attitude
        description: RMS angle between the attitude used and the true one, while no rates are sent

  - id: R1.3
    title: Local propulsion
    text: >-
      Navigation shall take in time-tagged manoeuvre plans, hold each until its time, and apply it
      in the time update.
    rationale: >-
      An impulse of 2 mm/s moves the spacecraft 2 cm between two epochs, twice the relative position
      limit. Navigation has to know of it beforehand.
    method: test
    criteria:
      manoeuvre_miscount:
        max: 0
        description: Plans accepted and applied, local and remote, against good ones sent
      manoeuvre_shortfall:
        max: e_manoeuvre
        description: >-
          Share of the planned impulses that is missing from, or doubled in, the first relative
          velocity after each, by least squares over all of them
      worst_manoeuvre_shortfall:
        max: e_one_manoeuvre
        only_in: [T.2.3]
        description: >-
          The same of the worst impulse, as a share of the largest. A filter that learns its
          thrusters' scale soon hides a wrong sign from the mean

  - id: R1.4
    title: Crosslink
    text: >-
      Navigation shall send its measurements, attitude, manoeuvre plans and status to the other
      spacecraft every {tau_link}, shall take in the other's, and shall discard any message whose
      checksum is wrong.
    rationale: >-
      Differential navigation needs both receivers' carrier phase at the same epoch, and each
      spacecraft must be able to navigate for the pair.
    method: test
    criteria:
      send_interval:
        max: tau_link
        description: Longest time between epochs in which a message was sent, outages aside
      remote_measurement_interval:
        max: tau_link
        description: Longest time between estimates made with remote measurements, outages aside
      crosslink_miscount:
        max: 0
        description: Messages and remote measurements accepted, against good ones delivered
      corrupt_frame_miscount: *corrupt_frames

  - id: R1.5
    title: Ground segment
    text: >-
      Navigation shall take in telecommands that set its tuning, the leap seconds and the Earth's
      orientation. Within {tau_update} it shall answer each, with the values now in force or with
      a refusal.
    rationale: >-
      Tuning and Earth orientation change over a mission, and operators must know whether a command
      took effect before their pass ends.
    method: test
    criteria:
      misanswered_telecommands:
        max: 0
        description: >-
          Telecommands unanswered, wrongly accepted or refused, or read back wrongly, and spells of
          fixed solutions after a command turned integer resolution off
      acknowledgement_delay:
        max: tau_update
        description: Longest wait for an answer

  - id: R1.6
    title: Outputs
    text: >-
      Navigation shall give its host an estimate every {tau_update}, before the next is due. In
      place of an anomalous estimate it shall give the incapability flag, with status bytes that
      name the cause.
    rationale: >-
      Guidance acts on whatever it is given. It can wait out a missing estimate, but only if it is
      told that there is none.
    method: test
    criteria:
      output_interval:
        max: tau_update
        description: Longest time between outputs, up to the end of the run
      output_latency:
        max: tau_update
        description: Longest time from an epoch to its output
      anomalous_outputs:
        max: 0
        description: >-
          Outputs out of order, estimates that are not finite or are more than {e_anomalous} wrong,
          and incapability flags without a cause
