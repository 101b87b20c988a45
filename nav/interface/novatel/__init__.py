"""NovAtel OEM6 and OEM7 logs, binary and ASCII, as navigation's packets (R1.1)."""

from nav.interface.novatel.decoder import NovatelDecoder

__all__ = ["NovatelDecoder"]
