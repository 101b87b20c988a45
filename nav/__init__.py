"""Carrier-phase differential GPS navigation for two spacecraft.

The host feeds `Navigation` with packets and hears from it through a `NavigationDelegate`.
"""

from nav._prepare import prepare
from nav.delegate import NavigationDelegate
from nav.interface.codec import FrameError, FrameReader, decode, encode
from nav.interface.novatel import NovatelDecoder
from nav.interface.packets import (
    CHANNEL,
    OBSERVATION,
    Acknowledgement,
    Attitude,
    ChannelFlag,
    Counter,
    Crosslink,
    Ephemeris,
    Estimate,
    Flag,
    FormationStatus,
    GnssMeasurements,
    Incapable,
    Manoeuvre,
    Mode,
    ObservationFlag,
    Packet,
    ReceiverFix,
    ReceiverHealth,
    Role,
    Status,
    TabulatedEphemeris,
    Telecommand,
    Telemetry,
)
from nav.models.gravity import GravityField
from nav.navigation import Navigation
from nav.settings import Settings

__all__ = [
    "CHANNEL",
    "OBSERVATION",
    "Acknowledgement",
    "Attitude",
    "ChannelFlag",
    "Counter",
    "Crosslink",
    "Ephemeris",
    "Estimate",
    "Flag",
    "FormationStatus",
    "FrameError",
    "FrameReader",
    "GnssMeasurements",
    "GravityField",
    "Incapable",
    "Manoeuvre",
    "Mode",
    "Navigation",
    "NavigationDelegate",
    "NovatelDecoder",
    "ObservationFlag",
    "Packet",
    "ReceiverFix",
    "ReceiverHealth",
    "Role",
    "Settings",
    "Status",
    "TabulatedEphemeris",
    "Telecommand",
    "Telemetry",
    "decode",
    "encode",
    "prepare",
]
