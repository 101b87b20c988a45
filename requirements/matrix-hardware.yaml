scenarios:
  - id: T.7.1
    title: Standby in real time
    description: A day of Sun-pointing Standby, through the receivers' own byte streams.
    level: hardware
    source: emulated
    note: >-
      There is no observation, so R3.4 resolves the errors of every epoch along and across the Sun
      line.
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.4, R2.6, R2.7, R2.9, R3.1, R3.2, R3.3,
      R3.4, R3.6, R3.8]

  - id: T.7.2
    title: Full campaign in real time
    description: Thirty-six orbits with a role switch, through the receivers' own byte streams.
    level: hardware
    source: emulated
    verifies: [R1.1, R1.2, R1.3, R1.4, R1.5, R1.6, R2.1, R2.2, R2.3, R2.4, R2.5, R2.6, R2.7, R2.9,
      R3.1, R3.2, R3.3, R3.4, R3.6, R3.8]

  - id: T.7.3
    title: Flight replay
    description: A day of GRACE-B's single-frequency measurements, against its reference orbit.
    level: hardware
    source: recorded
    parameters: {e_abs: e_flight, e_abs_rate: e_flight_rate}
    verifies: [R1.1, R2.1, R2.3, R3.1]

  - id: T.8.1
    title: Live sky by day
    description: Two receivers on the ground, against a known baseline.
    level: hardware
    source: recorded
    parameters: {availability: ground_fix_rate, e_final: e_survey}
    verifies: [R1.1, R1.4, R1.6, R2.1, R2.3, R2.6, R2.9, R3.1, R3.2, R3.3, R3.6, R3.8]

  - id: T.8.2
    title: Live sky by night
    description: Two receivers on the ground, against a known baseline.
    level: hardware
    source: recorded
    parameters: {availability: ground_fix_rate, e_final: e_survey}
    verifies: [R1.1, R1.4, R1.6, R2.1, R2.3, R2.6, R2.9, R3.1, R3.2, R3.3, R3.6, R3.8]
