"""T.6: the full campaign over a sweep of the uncertainties, and a search among combined faults."""

from collections.abc import Mapping

import pytest

from campaigns.plugin import Cell, Searched, Summary

_FEWEST_CASES, _FEWEST_SEARCHED = 24, 100


@pytest.mark.scenario("T.6.1")
def test_uncertainty_sweep(cell: Cell, sweep: Summary, full: bool) -> None:
    """Every case of the sweep meets the requirement, and none crashes."""
    cell.judge(sweep.findings)
    if not full:
        cell.leave_shortened("--full flies every case at its whole length")
    elif len(sweep.faults) < _FEWEST_CASES:
        cell.measure.leave_open(f"shortened run: a sweep needs at least {_FEWEST_CASES} cases")
    assert not sweep.crashes, _listed(sweep.crashes)


@pytest.mark.scenario("T.6.2")
def test_search(cell: Cell, search: Searched, full: bool) -> None:
    """Whatever faults come together, σ is honest, no integer is wrong, and navigation recovers."""
    cell.judge(search.findings)
    if cell.requirement == "R3.3":
        cell.measure.report("epochs_fixed", search.fixed_share, "%", "outside outages")
    if not full:
        cell.leave_shortened("--full flies every case of the search")
    elif search.cases < _FEWEST_SEARCHED:
        cell.leave_shortened(f"a search needs at least {_FEWEST_SEARCHED} cases")
    assert not search.crashes, _listed(search.crashes)


def _listed(crashes: Mapping[int, str]) -> str:
    return "\n".join(f"case {number} crashed: {cause}" for number, cause in crashes.items())
