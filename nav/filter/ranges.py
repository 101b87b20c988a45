"""What the state predicts for one receiver's signals."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.state import LEVER_ARM, MOST_SATELLITES
from nav.filter.unscented import unscented_range
from nav.filter.view import body_axes, lever_arm_body
from nav.models.antenna import pattern_delay
from nav.models.earth import ellipsoid_height, zenith
from nav.models.orbit import BLOCK, VELOCITY, rough_acceleration
from nav.models.signal import (
    AIDING,
    CHIP_RATIOS,
    SIGNAL_COUNT,
    WAVELENGTH,
    WAVELENGTHS,
    pattern_cn0,
    signal_path,
    thermal_variances,
)
from nav.models.troposphere import SCALE_HEIGHT, troposphere_obliquity, zenith_delay
from nav.models.vectors import Record, dot, median, norm, plus, scaled, transformed, vector_at
from nav.models.wind_up import transmitter_axes, wind_up
from nav.signals import LIGHT_SPEED

_LOWEST_SINE = 0.1  # multipath stops growing below this elevation
_GRAZING_SINE = 0.34  # below 20° the antennas' patterns add to the phase's, and never average out
# In dB-Hz and dB. A weak signal is partly blocked, and a reflection may take over its code.
_CLEAR_CN0, _TENFOLD_LOSS = 41.0, 7.0
_DIFFUSE_SHARE = 0.6  # of the multipath at the zenith; scatter that no strong signal escapes


@compiled
def partial_index(spacecraft: int, k: int) -> int:
    """The state that a view's kth partial belongs to."""
    return spacecraft * BLOCK + k if k < 6 else LEVER_ARM + 3 * spacecraft + k - 6


@compiled
def model_ranges(view: Record, local: Record, state: Record, tuning: Record) -> None:
    """Model each range at the receiver's own true time of reception, with its derivatives.

    That time needs the receiver's clock, which the pseudoranges give. The remote's comes from
    differences against the local view, as each nanosecond between the two is 8 µm of baseline.
    """
    first = view.spacecraft * BLOCK
    position, velocity = vector_at(state.mean, first), vector_at(state.mean, first + VELOCITY)
    acceleration = (0.0, 0.0, 0.0) if tuning.on_ground else rough_acceleration(position, velocity)
    lever_arm = transformed(view.body_to_ecef, lever_arm_body(state, view.spacecraft, tuning))
    up = zenith(position)
    overhead = zenith_delay(ellipsoid_height(position)) if tuning.on_ground else 0.0
    lead = 0.0
    for remaining in range(2, -1, -1):
        lead = view.tag_offset - view.clock / LIGHT_SPEED
        antenna = plus(plus(position, lever_arm, 1.0), plus(velocity, acceleration, lead / 2), lead)
        for i in range(view.count):
            path = signal_path(vector_at(view.transmitter_ecef, 3 * i), antenna)
            distance, view.range_variance[i] = norm(path), 0.0
            sight = scaled(path, 1.0 / distance)
            if tuning.unscented_update:
                distance, sight, view.range_variance[i] = unscented_range(
                    path, state.covariance, first
                )
            view.sine_elevation[i] = dot(sight, up)
            delay = overhead * troposphere_obliquity(view.sine_elevation[i])
            view.range[i] = distance + delay
            for k in range(3):
                view.sight_ecef[3 * i + k] = sight[k]
                view.partials[i, k] = -sight[k] - up[k] * delay / SCALE_HEIGHT
        clock = _receiver_clock(view, local)
        step, view.clock = abs(clock - view.clock), clock
        if not remaining or step * norm(velocity) / LIGHT_SPEED < 1e-6:
            break

    axes = body_axes(view)
    for i in range(view.count):
        partials = view.partials[i]
        for k in range(3):
            partials[3 + k] = partials[k] * lead
            by_arm = dot(vector_at(partials, 0), axes[k])
            partials[6 + k] = 0.0 if tuning.lever_arms_ignored else by_arm
        view.intercept[i] = view.range[i]
        for k in range(9):
            view.intercept[i] -= partials[k] * state.mean[partial_index(view.spacecraft, k)]
        if view.sine_elevation[i] < math.sin(tuning.elevation_mask):
            view.place[view.satellite[i]] = -1


@compiled
def _receiver_clock(view: Record, local: Record) -> float:
    own, differenced = np.empty(MOST_SATELLITES), np.empty(MOST_SATELLITES)
    shared = 0
    for i in range(view.count):
        signal, j = view.first_signal[i], local.place[view.satellite[i]]
        own[i] = view.code[i, signal] - view.range[i]
        if view.spacecraft and j >= 0 and not math.isnan(local.code[j, signal]):
            differenced[shared] = own[i] - (local.code[j, signal] - local.range[j] - local.clock)
            shared += 1
    return median(differenced, shared) if shared else median(own, view.count)


@compiled
def model_antenna(view: Record, tuning: Record) -> None:
    """What the antenna adds to each phase, and each signal's thermal noise."""
    axes = body_axes(view)
    for i in range(view.count):
        key, sight = view.satellite[i], vector_at(view.sight_ecef, 3 * i)
        sight_body = dot(sight, axes[0]), dot(sight, axes[1]), dot(sight, axes[2])
        view.turn[i] = norm(plus(sight_body, vector_at(view.sight_body[key], 0), -1.0))
        for k in range(3):
            view.sight_body[key, k] = sight_body[k]
        view.pattern_delay[i] = pattern_delay(view.pattern, sight_body) if view.has_pattern else 0.0
        if tuning.wind_up and view.attitude_known:
            position_ecef = vector_at(view.transmitter_ecef, 3 * i)
            sending = transmitter_axes(position_ecef, vector_at(view.sun_ecef, 0))
            cycles = wind_up(sight, sending, axes, view.wind_up[key])
            view.wind_up[key] = cycles if math.isfinite(cycles) else 0.0
        leading = view.cn0[i, view.first_signal[i]]
        sine = view.code_clearness[i] = max(view.sine_elevation[i], _LOWEST_SINE)
        view.clearness[i] = sine * min(sine / _GRAZING_SINE, 1.0)
        if leading < _CLEAR_CN0:
            view.code_clearness[i] = min(sine, 10 ** ((leading - _CLEAR_CN0) / _TENFOLD_LOSS))
        for signal in range(SIGNAL_COUNT):
            if math.isnan(view.code[i, signal]):
                continue
            cn0 = view.cn0[i, signal]
            if math.isnan(cn0):
                cn0 = pattern_cn0(sight_body[2])
            elif tuning.semi_codeless and leading > cn0:
                cn0 = min(cn0 + AIDING[signal], max(cn0, leading - 3.0))
            code, phase = thermal_variances(cn0)
            view.code_variance[i, signal] = code * CHIP_RATIOS[signal] + view.range_variance[i]
            stretch = WAVELENGTHS[signal] / WAVELENGTH
            phase += (_DIFFUSE_SHARE * tuning.phase_multipath) ** 2
            view.phase_variance[i, signal] = phase * stretch * stretch + view.range_variance[i]
