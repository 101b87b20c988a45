# What T.7.1 and T.7.2 share. The bench adds these faults after the receivers, whatever they are.
format: 1
extends: visors

# For R3.8. The bench lowers their `noise_factor` by the mission's margin.
shadows:
  understated: {spacecraft: 0}
  understated_float: {spacecraft: 0, settings: {integer_resolution: false}}

losses:
  outage: {of: crosslink, start: 82 min, every: 8 h, duration: 2 min}
slips:
  one_cycle_0: {start: 43 min, every: 4 h, spacecraft: 0, channels: 1}
  one_cycle_1: {start: 57 min, every: 4 h, spacecraft: 1, channels: 1}
  all_channels: {start: 70 min, every: 8 h, spacecraft: 1, up_to: 1500}

telecommands:
  tuning: {start: 32 min, settings: {gate: 30}}
  sparse_form: {start: 65 min, settings: {joseph_form: false}}
  restore: {start: 90 min, settings: {gate: 25, joseph_form: true}}
