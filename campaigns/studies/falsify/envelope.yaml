# Where T.6.2 and `navrvm falsify` search. Each case is T.6.2's scenario, with each feature on by its
# chance. Outages end by 90 min, so that the last ten show the recovery.
format: 1
seed: 1
cases: 200
shortened_cases: 4

features:
  # Orbit, baseline, spacecraft and environment
  orbit:
    chance: 70 %
    set:
      start: {one_of: [2023-01-15 06:00:00, 2024-03-20 18:00:00, 2024-06-21 12:00:00, 2024-10-01 00:00:00]}
      orbit:
        altitude: {from: 350 km, to: 800 km}
        eccentricity: {from: 0, to: 0.01}
        inclination: {from: 20 deg, to: 110 deg}
        node: &turn {from: 0 deg, to: 360 deg}
        latitude_argument: *turn
  signals:
    chance: 15 %
    set:
      receiver.signals:
        one_of: [[G1, G2], [G1, G5], [G1, E1], [E1, E5a], [G1, G2, E1, E5a], [G1, G2, G5, E1, E5a, E5b]]
  long_baseline:
    chance: 5 %
    set:
      receiver.signals: {one_of: [[G1, G2], [G1, G2], [G1, G5], [G1, G2, E1, E5a]]}
      formation.initial: [0 m, {from: 2 km, to: 220 km, scale: log}, 0 m, 200 m, 0 m, 200 m]
      spacecraft_0.attitude.law: nadir
      spacecraft_1.attitude.law: nadir
  baseline:
    chance: 25 %
    unless: long_baseline
    set:
      formation.initial:
        - 0 m
        - {from: 20 m, to: 5000 m, scale: log}
        - &either_side {from: -300 m, to: 300 m}
        - *either_side
        - *either_side
        - *either_side
  unlike_spacecraft:
    chance: 30 %
    set:
      spacecraft_1: {area: {from: 0.05 m^2, to: 0.5 m^2}, mass: {from: 8 kg, to: 40 kg}}
  own_lever_arm_errors:
    chance: 15 %
    set:
      uncertainty: {common_antenna_bias: false, antenna_bias: {from: 2 mm, to: 50 mm, scale: log}}
  space_weather:
    chance: 40 %
    set:
      environment:
        solar_flux: {from: 70, to: 250}
        geomagnetic_index: {from: 4, to: 200, scale: log}
        ionosphere: {from: 0.3, to: 3}
  receiver:
    chance: 20 %
    set:
      receiver: {channels: {from: 8, to: 14, scale: whole}, interval: {one_of: [5 s, 10 s, 20 s, 30 s]}}

  # What the paper's world leaves out
  wind_up:
    chance: 25 %
    set:
      environment.wind_up: true
  antenna_patterns:
    chance: 15 %
    set:
      uncertainty: {phase_pattern: {from: 0.5 mm, to: 3 mm}, code_pattern: {from: 0.1 m, to: 0.5 m}}
  ionosphere_structure:
    chance: 15 %
    set:
      environment.ionosphere_structure: {from: 0.2 TECU, to: 1.5 TECU}
  own_attitudes:
    chance: 15 %
    unless: long_baseline
    set:
      spacecraft_0: {shape: [6, 2, 3], attitude.law: {one_of: [sun, sun, nadir, inertial]}}
      spacecraft_1:
        shape: [6, 3, 2]
        attitude.offset: [{from: -60 deg, to: 60 deg}, 0 deg, {from: -180 deg, to: 180 deg}]
  spin:
    chance: 5 %
    set:
      spacecraft_1.attitude.spin: {from: -1 deg/s, to: 1 deg/s}
  gyro_noise:
    chance: 15 %
    set:
      uncertainty.gyro: {from: 0.0005 deg/s, to: 0.0025 deg/s}
  thrusters:
    chance: 20 %
    set:
      spacecraft_0.thrust: &thrust {from: 2 mN, to: 20 mN, scale: log}
      spacecraft_1.thrust: *thrust
  low_thrust:
    chance: 8 %
    set:
      thrust_arcs.low:
        start: {from: 0 min, to: 65 min}
        duration: {from: 5 min, to: 60 min}
        acceleration: [0, {from: -1e-5 m/s^2, to: 1e-5 m/s^2}, {from: -3e-6 m/s^2, to: 3e-6 m/s^2}]
        spacecraft: {one_of: [0, 1]}
  half_cycles:
    chance: 15 %
    set:
      receiver.half_cycle: {from: 5 s, to: 60 s}
  clock_jump:
    chance: 15 %
    set:
      clock_jumps.step:
        start: {from: 0 min, to: 85 min}
        spacecraft: {one_of: [0, 1]}
        code_only: {one_of: [false, true]}

  # Guidance, which goes on burning through every fault
  transfer:
    chance: 35 %
    unless: [long_baseline, baseline]
    set:
      guidance.phases:
        checkout: {mode: standby, duration: {from: 5 min, to: 30 min}}
        approach: {mode: transfer, duration: {from: 4 orbits, to: 10 orbits}}
        science: {mode: science}
  keeping:
    chance: 50 %
    unless: [long_baseline, baseline, transfer]
    set:
      formation.initial:
        - 0 m
        - &off_station {from: -15 m, to: 15 m}
        - *off_station
        - &on_station {from: 185 m, to: 215 m}
        - *off_station
        - *on_station
      guidance.phases:
        first: {mode: standby, duration: {from: 15 min, to: 80 min}}
        second: {mode: standby, switch_roles: {one_of: [false, true]}}
  science:
    chance: 50 %
    unless: [long_baseline, baseline, transfer, keeping]
    set:
      formation.initial: [-2.62 m, 45.21 m, -34.51 m, 4.78 m, -18.72 m, 2.72 m]
      guidance.phases:
        science: {mode: science, duration: {from: 20 min, to: 90 min}}
        contingency: {mode: {one_of: [escape, safe]}}
  actuation:
    chance: 25 %
    needs: &guided [transfer, keeping, science]
    set:
      scale: {actuation: {from: 0, to: 2}, manoeuvre_noise: {from: 1, to: 3}}
  lost_plans:
    chance: 30 %
    needs: *guided
    set:
      losses.plans: {of: plans, start: &any_time {from: 0 min, to: 65 min}, rate: {from: 30 %, to: 100 %}}

  # Faults
  crosslink_outage:
    chance: 50 %
    set:
      losses.link:
        of: crosslink
        start: {from: 0 min, to: 40 min}
        duration: {from: 0.5 min, to: 50 min}
        spacecraft: &either_or_both {one_of: [0, 1, [0, 1], [0, 1]]}
  fading_crosslink:
    chance: 20 %
    set:
      losses.fading:
        of: crosslink
        start: *any_time
        duration: 25 min
        rate: {from: 1 %, to: 30 %, scale: log}
        persistence: {from: 50 %, to: 98 %}
  receiver_outage:
    chance: 25 %
    set:
      losses.receiver:
        of: {one_of: [gnss, gnss, health]}
        start: *any_time
        duration: &any_length {from: 20 s, to: 1500 s, scale: log}
        spacecraft: *either_or_both
  drop_outs:
    chance: 20 %
    set:
      losses.drop_outs:
        of: gnss
        duration: 90 min
        rate: {from: 0.3 %, to: 3 %}
        persistence: {from: 0 %, to: 85 %}
  attitude_outage:
    chance: 25 %
    set:
      losses.attitude:
        of: {one_of: [attitude, rates]}
        start: *any_time
        duration: *any_length
        spacecraft: *either_or_both
  slew:
    chance: 25 %
    set:
      slews.turn:
        start: *any_time
        duration: {from: 8 min, to: 25 min}
        axis: {one_of: [x, y, z]}
        angle: {from: -40 deg, to: 40 deg}
        spacecraft: *either_or_both
  small_slips:
    chance: 30 %
    set:
      slips.small:
        start: *any_time
        every: {from: 5 min, to: 60 min}
        spacecraft: &either {one_of: [0, 1]}
        channels: {from: 1, to: 4, scale: whole}
        up_to: {from: 1, to: 3, scale: whole}
  slip_of_all_channels:
    chance: 20 %
    set:
      slips.all: {start: *any_time, spacecraft: *either, up_to: {one_of: [1, 2, 10, 1500]}}
  noise:
    chance: 20 %
    set:
      scale: {measurement_noise: {from: 1, to: 4}, dynamics_noise: {from: 1, to: 3}}
  bad_packets:
    chance: 25 %
    set:
      probes: {enabled: true, start: *any_time}
  retuning:
    chance: 15 %
    set:
      telecommands.tuning: {start: *any_time, settings: {gate: 30, joseph_form: false}}

# Other chances, for `navrvm falsify --world NAME`.
worlds:
  paper:
    <<: &gps_l1 {signals: 0, long_baseline: 0}
    wind_up: 0
    antenna_patterns: 0
    ionosphere_structure: 0
    own_attitudes: 0
    spin: 0
    gyro_noise: 0
    thrusters: 0
    low_thrust: 0
    half_cycles: 0
    clock_jump: 0
  flight-like:
    <<: *gps_l1
    wind_up: 100 %
    antenna_patterns: 100 %
    ionosphere_structure: 100 %
    gyro_noise: 100 %
    thrusters: 100 %
    half_cycles: 100 %
    own_attitudes: 60 %
    own_lever_arm_errors: 50 %
    clock_jump: 50 %
    low_thrust: 20 %
    spin: 10 %
  signals: {signals: 100 %, long_baseline: 35 %, baseline: 50 %}
  long-baseline: {long_baseline: 100 %}
