"""What the campaigns' tests stand on. campaigns/conftest.py offers it as fixtures."""

from campaigns.harness.cell import Cell
from campaigns.harness.once import Once
from campaigns.harness.software import Software

__all__ = ["Cell", "Once", "Software"]
