"""Galileo's ephemerides, from GALINAVEPHEMERIS, GALFNAVEPHEMERIS and OEM6's GALEPHEMERIS logs.

The I/NAV and F/NAV messages share an orbit. Each has its own clock, and the group delay for it.
"""

from nav.interface.novatel.logs import Fields, Log, nearest_time
from nav.interface.novatel.readings import LAST_PRN
from nav.packets import Ephemeris
from nav.signals import System

_NO_ACCURACY = 255  # the accuracy index of a signal that may be faulty
_CORRECTIONS = "cuc", "cus", "crc", "crs", "cic", "cis"
_ORBIT = (
    *("mean_anomaly", "mean_motion_offset", "eccentricity", "sqrt_a"),
    *("inclination", "inclination_rate", "node_longitude", "perigee_argument", "node_rate"),
    *_CORRECTIONS,
)
_OEM6_ORBIT = (
    *("sqrt_a", "mean_motion_offset", "mean_anomaly", "eccentricity", "perigee_argument"),
    *_CORRECTIONS,
    *("inclination", "inclination_rate", "node_longitude", "node_rate"),
)


def read_galileo_ephemeris(log: Log, time_ns: int) -> Ephemeris:
    """The logs give no week, so that is the one which puts their times nearest to `time_ns`."""
    fields = log.fields
    if log.name == "GALEPHEMERIS":
        prn, has_fnav, has_inav = fields[0], bool(fields[1]), bool(fields[2])
        if not (has_fnav or has_inav):
            raise ValueError("no message was received")
        accuracy, _, issue, toe = fields[9:13]
        orbit = dict(zip(_OEM6_ORBIT, fields[13:28], strict=True))
        toc, *clock = (*fields[32:36], fields[37]) if has_inav else (*fields[28:32], fields[36])
        # Health and validity of E1, E5a and E5b. Only F/NAV tells of E5a.
        faults: Fields = fields[4:9:3] * has_fnav + (fields[3:9:3] + fields[5:9:3]) * has_inav
    else:
        is_inav = log.name == "GALINAVEPHEMERIS"
        prn, faults = fields[0], fields[1:3] + fields[5:7] * is_inav
        issue, accuracy, _, toe, toc, *rest = fields[9 if is_inav else 5 :]
        orbit = dict(zip(_ORBIT, rest, strict=False))
        clock = [*rest[15:18], rest[-1]]
    if not 1 <= prn <= LAST_PRN[System.GALILEO] or issue >= 1024:
        raise ValueError("impossible PRN or issue")
    return Ephemeris(
        prn=prn,
        issue=issue,
        health=int(any(faults) or accuracy == _NO_ACCURACY),
        toe_ns=nearest_time(toe, time_ns),
        toc_ns=nearest_time(toc, time_ns),
        system=System.GALILEO,
        **orbit,
        **dict(zip(("af0", "af1", "af2", "group_delay"), clock, strict=True)),
    )
