"""Checks that a receiver's phase and Doppler follow its code, as RINEX defines their signs."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

import nav
from campaigns.formats.gps_time import SECOND_NS
from campaigns.formats.tracks import Rows
from campaigns.record.arrays import Floats

_LEAST_CHANGE = 20.0  # m between epochs, for the code's noise not to matter
_LONGEST_STEP = 120.0  # s, for a Doppler to stand for the change
_LEAST_STEPS = 5
_TOLERANCE = 0.2  # of the median ratio, as a phone's code and phase follow different clocks


def phase_faults(rows: Rows) -> Iterator[str]:
    """What is wrong with rows of `TRACK` in time order, if anything."""
    faults = defaultdict(list)
    for signal in map(nav.Signal, np.unique(rows["signal"]).tolist()):
        own = rows[rows["signal"] == signal]
        own = own[np.argsort(own["prn"], kind="stable")]
        code, seconds = np.diff(own["pseudorange"]), np.diff(own["time_ns"]) / SECOND_NS
        telling = (
            (np.diff(own["prn"]) == 0) & (abs(code) > _LEAST_CHANGE) & (seconds < _LONGEST_STEP)
        )
        cycles = code[telling] / nav.SIGNALS[signal].wavelength
        phase = _median(np.diff(own["carrier_phase"])[telling] / cycles)
        doppler = _median(-(own["doppler"][1:] * seconds)[telling] / cycles)
        if abs(phase + 1) < _TOLERANCE:
            faults["the phase of {} runs against the code: its sign is reversed"].append(
                signal.name
            )
        elif abs(phase - 1) > _TOLERANCE:
            fault = f"the phase of {{}} changes {phase:.2g} times as fast as the code"
            faults[f"{fault}: its unit or scale factor is wrong"].append(signal.name)
        if doppler < -0.5:
            faults["the Doppler of {} has its sign reversed"].append(signal.name)
    yield from (fault.format(", ".join(names)) for fault, names in faults.items())


def _median(ratios: Floats) -> float:
    """One, which is right, where too few are known."""
    known = ratios[np.isfinite(ratios)]
    return float(np.median(known)) if len(known) >= _LEAST_STEPS else 1.0
