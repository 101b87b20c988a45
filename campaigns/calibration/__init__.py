"""The antennas' phase patterns, estimated from navigation's telemetry and never from truth."""

from campaigns.calibration.fit import Calibration, calibrate
from campaigns.calibration.pattern_file import read_patterns, write_patterns
from campaigns.calibration.residuals import NotEnoughTelemetry

__all__ = ["Calibration", "NotEnoughTelemetry", "calibrate", "read_patterns", "write_patterns"]
