"""Turns RINEX's signal strengths into C/N0. Their unit is the receiver's unless the header says."""

import numpy as np

from campaigns.formats.tracks import Tracks

_PLAUSIBLE_MEDIAN_CN0 = (20.0, 65.0)  # dB-Hz


def convert_strengths(tracks: Tracks, unit: bytes) -> str:
    """Tell the unit from the strongest component, change the rows, and say what was done."""
    given = [rows["cn0"][rows["cn0"] > 0] for rows in tracks.values()]
    median = max((float(np.median(values)) for values in given if len(values)), default=None)
    if median is None:
        return ""
    if median > _PLAUSIBLE_MEDIAN_CN0[1] and unit in (b"", b"VV"):
        with np.errstate(invalid="ignore"):
            for rows in tracks.values():
                rows["cn0"] = 10 * np.log10(rows["cn0"] ** 2 / 2)
        return (
            f"signal strengths near {median:.0f} are taken as amplitude ratios (V/V in 1 s), "
            "and converted to dB-Hz"
        )
    least = {b"DBHZ": 0.0, b"": _PLAUSIBLE_MEDIAN_CN0[0]}.get(unit, np.inf)
    if least <= median <= _PLAUSIBLE_MEDIAN_CN0[1]:
        return ""
    for rows in tracks.values():
        rows["cn0"] = np.nan
    return f"signal strengths near {median:.0f} are not dB-Hz, and are ignored"
