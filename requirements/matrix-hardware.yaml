scenarios:
  - id: T.7.1
    title: Standby in real time
    description: A day of Sun-pointing Standby, through the receivers' own byte streams.
    level: hardware
    source: emulated
    note: &bench_note >-
      Attitude and the crosslink are simulated. Slips and bad packets are added after the receivers,
      and true integers are those that the true antenna positions imply. A receiver's noise cannot
      be raised, so R3.8 is judged on further instances on spacecraft 0, whose modelled noise is
      lowered.
    verifies:
      - R1.1
      - R1.2
      - R1.4
      - R1.6
      - R2.1
      - R2.2
      - R2.3
      - R2.4
      - R2.6
      - R2.7
      - R2.9
      - R3.1
      - R3.2
      - R3.3
      - requirement: R3.4
        note: There is no observation, so every epoch's error is resolved on the Sun line.
      - R3.6
      - R3.8

  - id: T.7.2
    title: Full campaign in real time
    description: Thirty-six orbits with a role switch, through the receivers' own byte streams.
    level: hardware
    source: emulated
    note: *bench_note
    verifies: [R1.1, R1.2, R1.3, R1.4, R1.5, R1.6, R2.1, R2.2, R2.3, R2.4, R2.5, R2.6, R2.7, R2.9,
      R3.1, R3.2, R3.3, R3.4, R3.6, R3.8]

  - id: T.7.3
    title: Flight replay
    description: A day of GRACE-B's single-frequency measurements, against its reference orbit.
    level: hardware
    source: recorded
    note: >-
      There is no attitude, so the antenna is taken to point up. Bad packets and signals are added
      to the recorded ones, to give the screens something to catch. The attitude screen sees only a
      bad quaternion, and no off-pointing.
    parameters: {e_abs: e_flight, e_abs_rate: e_flight_rate}
    verifies: [R1.1, R2.1, R2.3, R3.1]

  - id: T.7.4
    title: Flight replay of a pair
    description: Two spacecraft's own measurements, against their reference orbits.
    level: hardware
    source: recorded
    note: >-
      No such recording comes with navrvm, so these cells stay open until a data folder's manifest
      lists one. There is no attitude, so the antennas are taken to point up. True integers are those
      that the reference orbits imply, which they do only within a few kilometres.
    parameters: {e_abs: e_flight, e_abs_rate: e_flight_rate}
    verifies: [R2.1, R3.1, R3.2, R3.3]

  - id: T.8.1
    title: Live sky by day
    description: Two receivers on the ground, against a known baseline.
    level: hardware
    source: recorded
    note: &ground_note >-
      The antennas stand still, and navigation is not told where. Stations record every 30 s, so the
      interface intervals are held to that and not to the mission's. A figure is judged only against
      a reference that is better than its limit. Some reference baselines are RTKLIB's solutions of
      the same data, which share their multipath.
    parameters: &ground_parameters
      fix_availability: ground_fix_rate
      e_final: e_survey
      tau_meas: 30 s
      tau_link: 30 s
      tau_update: 30 s
    verifies: &ground_cells
      - R1.1
      - R1.4
      - R1.6
      - R2.1
      - requirement: R2.3
        note: The attitude screen sees only a bad quaternion, and no off-pointing.
      - requirement: R2.6
        note: The crosslink is cut in both directions for a tenth of each recording.
      - requirement: R2.9
        note: >-
          Four unflagged slips of one cycle are added, then one on every satellite. True integers are
          those that the reference baseline implies.
      - R3.1
      - R3.2
      - R3.3
      - requirement: R3.6
        note: >-
          Both lever arms are misstated alike. Antennas that never turn cannot reveal an error that
          differs between them, which T.4.8 covers.
      - requirement: R3.8
        note: >-
          A recording's noise cannot be raised, so the modelled noise is lowered. The excess is over
          the model with which the other cells are run.

  - id: T.8.2
    title: Live sky by night
    description: Two receivers on the ground, against a known baseline.
    level: hardware
    source: recorded
    note: *ground_note
    parameters: *ground_parameters
    verifies: *ground_cells
