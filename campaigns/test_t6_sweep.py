"""T.6: the full campaign over a sweep of the uncertainties."""

import pytest

from campaigns.plugin import Cell, Summary

_FEWEST_CASES = 24


@pytest.mark.scenario("T.6.1")
def test_uncertainty_sweep(cell: Cell, sweep: Summary, full: bool) -> None:
    """Every case of the sweep meets the requirement, and none crashes."""
    cell.judge(sweep.findings)
    if not full:
        cell.leave_shortened("--full flies every case at its whole length")
    elif len(sweep.faults) < _FEWEST_CASES:
        cell.measure.leave_open(f"shortened run: a sweep needs at least {_FEWEST_CASES} cases")
    crashes = [f"case {number} crashed: {cause}" for number, cause in sweep.crashes.items()]
    assert not crashes, "\n".join(crashes)
