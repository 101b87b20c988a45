scenarios:
  - id: T.1.1
    title: Built-in tests
    description: Navigation's numerical parts against independent references.
    level: software
    verifies: [R2.8]

  - id: T.3.1
    title: Free drift
    description: Twelve hours without control, 220 km apart.
    level: software
    verifies: [R1.1, R1.2, R1.4, R1.6, R2.1, R2.2, R2.3, R2.7, R3.1, R3.2, R3.3, R3.6]

  - id: T.4.1
    title: Crosslink outage
    description: One orbit without crosslink.
    level: software
    parameters: &degraded
      availability: degraded_availability
      fix_availability: degraded_availability
    verifies: [R1.6, R2.1, R2.6, R3.1, R3.2, R3.3, R3.5]

  - id: T.4.4
    title: Unreported manoeuvres
    description: A burn to keep the separation, whose plan does not reach navigation.
    level: software
    parameters: *degraded
    verifies: [R2.1, R3.3, R3.7]

  - id: T.4.5
    title: Manoeuvres in elevated noise
    description: >-
      Planned burns by each spacecraft in turn,
      with telecommands, and with three times the noise of measurements, dynamics and burns.
    level: software
    parameters: *degraded
    verifies: [R1.3, R1.5, R2.1, R2.4, R2.5, R3.1, R3.2, R3.3, R3.8]

  - id: T.4.7
    title: Cycle slips
    description: Unflagged slips, of one cycle on one satellite and of many on all.
    level: software
    parameters: *degraded
    verifies: [R2.1, R2.9, R3.3]
