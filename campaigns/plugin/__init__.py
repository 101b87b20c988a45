"""What the campaign tests stand on. They import these names, and nothing else of `campaigns`.

A project's conftest.py takes the options and fixtures from `campaigns.plugin.fixtures`.
"""

from campaigns.judging.assessment import Findings
from campaigns.judging.cell import Cell, report_guidance
from campaigns.judging.flight import Flight
from campaigns.plugin.bench import BenchCells
from campaigns.plugin.recordings import Recordings
from campaigns.plugin.studies import Searched
from campaigns.recordings.trials import Trial
from campaigns.studies.sweep.summary import Summary
from campaigns.testbed.record import Item

__all__ = [
    "BenchCells",
    "Cell",
    "Findings",
    "Flight",
    "Item",
    "Recordings",
    "Searched",
    "Summary",
    "Trial",
    "report_guidance",
]
