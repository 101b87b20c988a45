"""Carrier-phase differential GNSS navigation for two spacecraft.

The host feeds `Navigation` with packets and hears from it through a `NavigationDelegate`.
"""

from nav._prediction import predict
from nav._prepare import prepare
from nav.delegate import NavigationDelegate
from nav.guidance import (
    State,
    inertial_state,
    relative_elements,
    relative_inertial_state,
    relative_rtn,
)
from nav.interface.codec import FrameError, FrameReader, decode, encode
from nav.interface.novatel import NovatelDecoder
from nav.interface.version_1 import as_version_1
from nav.models.gravity import GravityField
from nav.navigation import Navigation
from nav.packets import (
    CHANNEL,
    OBSERVATION,
    PATTERN_SHAPE,
    SIGNAL_CHANNEL,
    SIGNAL_OBSERVATION,
    Acknowledgement,
    AntennaPattern,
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
from nav.settings import Settings
from nav.signals import SIGNALS, SYSTEMS, Signal, System

__all__ = [
    "CHANNEL",
    "OBSERVATION",
    "PATTERN_SHAPE",
    "SIGNALS",
    "SIGNAL_CHANNEL",
    "SIGNAL_OBSERVATION",
    "SYSTEMS",
    "Acknowledgement",
    "AntennaPattern",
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
    "Signal",
    "State",
    "Status",
    "System",
    "TabulatedEphemeris",
    "Telecommand",
    "Telemetry",
    "as_version_1",
    "decode",
    "encode",
    "inertial_state",
    "predict",
    "prepare",
    "relative_elements",
    "relative_inertial_state",
    "relative_rtn",
]
