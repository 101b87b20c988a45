"""The satellite systems and their signals. All that differs between two of them is a row here.

The figures are those of IS-GPS-200, IS-GPS-705 and the Galileo OS SIS ICD.
"""

from dataclasses import dataclass
from enum import IntEnum

LIGHT_SPEED = 299_792_458.0


class System(IntEnum):
    """A constellation. Each numbers its own satellites from 1."""

    GPS = 0
    GALILEO = 1


class Signal(IntEnum):
    """One carrier of one system. A receiver gives the same component of it for all satellites."""

    G1 = 0
    G2 = 1
    G5 = 2
    E1 = 3
    E5a = 4
    E5b = 5


@dataclass(frozen=True, slots=True)
class SystemRow:
    letter: str  # before a satellite's number in RINEX and SP3
    gm: float  # m³/s², as the broadcast elements take it
    sqrt_a_bounds: tuple[float, float]  # √m; no satellite of the system lies outside
    largest_eccentricity: float
    largest_clock_offset: float  # s, that the broadcast message can hold


@dataclass(frozen=True, slots=True)
class SignalRow:
    system: System
    frequency: float  # Hz
    chip_rate: float  # Hz
    band: str  # RINEX's digit
    components: str  # RINEX's attributes, the one that most satellites send first
    aiding: float = (
        0.0  # dB that its loops may gain from another signal's, as semi-codeless L2 does
    )

    @property
    def wavelength(self) -> float:
        return LIGHT_SPEED / self.frequency

    @property
    def dispersion(self) -> float:
        """Its ionospheric and group delay, over those at 1575.42 MHz."""
        return (1575.42e6 / self.frequency) ** 2


SYSTEMS = {
    System.GPS: SystemRow("G", 3.986005e14, (4900.0, 5400.0), 0.1, 1e-3),
    System.GALILEO: SystemRow("E", 3.986004418e14, (5200.0, 5600.0), 0.2, 0.0625),
}
SIGNALS = {
    Signal.G1: SignalRow(System.GPS, 1575.42e6, 1.023e6, "1", "CWPYLXS"),
    Signal.G2: SignalRow(System.GPS, 1227.60e6, 1.023e6, "2", "WPYDLXSC", 10.0),
    Signal.G5: SignalRow(System.GPS, 1176.45e6, 10.23e6, "5", "QXI"),
    Signal.E1: SignalRow(System.GALILEO, 1575.42e6, 1.023e6, "1", "CXB"),
    Signal.E5a: SignalRow(System.GALILEO, 1176.45e6, 10.23e6, "5", "QXI"),
    Signal.E5b: SignalRow(System.GALILEO, 1207.14e6, 10.23e6, "7", "QXI"),
}
