"""The sweep's page of the report."""

from collections.abc import Sequence

from campaigns.studies.cases import Case
from campaigns.studies.job import Outcome
from campaigns.studies.sweep.plan import Sweep
from campaigns.studies.sweep.summary import CONFIDENCE, Spread, Summary, pass_fraction_bound
from verification import EvidencePage
from verification.requirements.limits import describe_limits, describe_measured


def show_sweep(
    page: EvidencePage,
    sweep: Sweep,
    cases: Sequence[Case],
    outcomes: Sequence[Outcome],
    summary: Summary,
    reused: int,
    software_options: Sequence[str] = (),
) -> None:
    page.seed(sweep.seed)
    bound = 100 * pass_fraction_bound(summary.passed, len(cases))
    page.setup(
        {
            "Cases": f"{len(cases)}, each of {cases[0].scenario.epochs} epochs",
            "Cases kept from an earlier run of this code": str(reused),
            "Cases within every limit": f"{summary.passed} of {len(cases)}",
            "Pass fraction": f"at least {bound:.1f} %, with {100 * CONFIDENCE:g} % confidence",
            **{
                key: f"{span.text(span.low)} to {span.text(span.high)}"
                for key, span in sweep.ranges.items()
            },
        }
    )
    page.table(
        "Worst case and driver of each margin that varies",
        ("Criterion", "Worst value", "Limit", "Worst case", "Cases out", "Driver"),
        [_spread_row(spread) for spread in summary.spreads],
    )
    page.table(
        "Cases",
        ("Case", "Result", "Observations aligned", "Command that flies it alone"),
        [
            (
                str(case.number),
                ", ".join(summary.faults[case.number]) or "within limits",
                "" if outcome.crash else f"{outcome.findings.largest('observations_aligned'):.0f}",
                case.command_with(software_options),
            )
            for case, outcome in zip(cases, outcomes, strict=True)
        ],
    )


def _spread_row(spread: Spread) -> tuple[str, ...]:
    return (
        spread.name,
        describe_measured(spread.worst),
        describe_limits(spread.worst),
        str(spread.worst_case),
        str(spread.failures),
        spread.driver,
    )
