"""Measurements, plots and state files of a navigation run, whether simulated, replayed or live."""

from campaigns.analysis.assessment import Assessment, Findings
from campaigns.analysis.instance import Instance, Reference
from campaigns.analysis.state_files import state_files
from campaigns.analysis.tally import Figure

__all__ = ["Assessment", "Figure", "Findings", "Instance", "Reference", "state_files"]
