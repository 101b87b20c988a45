"""What the bench tells a receiver, in the terms of NovAtel's OEM6 and OEM7 reference manuals."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Self

import nav
from campaigns.testbed import Scenario

_LOGS = (
    "UNLOGALL THISPORT",
    "ECUTOFF {cutoff}",  # the factory's 5° would hide what an orbiting antenna sees below it
    "LOG RXSTATUSB ONTIME {interval}",
    "LOG RANGEB ONTIME {interval}",
    "LOG BESTXYZB ONTIME {interval}",
    "LOG GPSEPHEMB ONCHANGED",
    "LOG ALMANACB ONCHANGED",
)
_GALILEO_LOGS = "GALECUTOFF {cutoff}", "LOG GALINAVEPHEMERISB ONCHANGED"
_E5A_LOG = "LOG GALFNAVEPHEMERISB ONCHANGED"

ALMANAC, EPHEMERIDES, SETTINGS = "almanac", "ephemerides", "settings"
#: What each target of FRESET clears. Clearing the almanac leaves the ephemerides.
CLEARED_BY = {
    "STANDARD": {ALMANAC, EPHEMERIDES, SETTINGS},
    "COMMAND": {SETTINGS},
    "GPSALMANAC": {ALMANAC},
    "GPSEPHEM": {EPHEMERIDES},
    "COLDSTART": {ALMANAC, EPHEMERIDES},
    "WARMSTART": {EPHEMERIDES},
}


@dataclass(frozen=True)
class Setup:
    """What a run assumes of its receivers."""

    interval: float  # s
    cutoff: float  # rad above the local horizontal
    signals: Collection[nav.Signal] = (nav.Signal.G1,)

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        receiver = scenario.receiver
        return cls(receiver.interval, receiver.horizon_mask, receiver.signals)

    def commands(self, own: Iterable[str] | None) -> list[str]:
        """A port's own commands, or else the usual ones, with their fields filled."""
        if own is None:
            galileo = {s for s in self.signals if nav.SIGNALS[s].system is nav.System.GALILEO}
            own = _LOGS + _GALILEO_LOGS * bool(galileo) + (_E5A_LOG,) * (nav.Signal.E5a in galileo)
        interval, cutoff = f"{self.interval:g}", f"{math.degrees(self.cutoff):g}"
        return [line.replace("{interval}", interval).replace("{cutoff}", cutoff) for line in own]


def words_of(command: str) -> list[str]:
    """A receiver takes either case, and commas as well as spaces."""
    return command.upper().replace(",", " ").split()


def restart_delay(command: str) -> float | None:
    """Seconds from a command to the restart that it orders, or None if it orders none."""
    match words_of(command):
        case ["RESET", delay] if delay.isdecimal():
            return float(delay)
        case ["RESET" | "FRESET", *_]:
            return 0.0
    return None


def cleared(commands: Iterable[str]) -> set[str]:
    """What a receiver has forgotten after these."""
    resets = [[*words, "STANDARD"] for words in map(words_of, commands) if words[:1] == ["FRESET"]]
    return {what for words in resets for what in CLEARED_BY.get(words[1], ())}
