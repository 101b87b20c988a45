"""`navrvm gate`: compare a run with a baseline, or accept it as the new one."""

import argparse
from pathlib import Path

from campaigns.cli._project import add_project_arguments, print_warnings
from verification import InputError, write_atomically
from verification.inputs.units import parse_quantity
from verification.memory import collector_paused
from verification.report.findings import findings_as_markdown, findings_as_text, gate_verdict
from verification.runs.baseline import accept_baseline, gate_findings
from verification.runs.discovery import find_today
from verification.runs.gate import DEFAULT_TOLERANCE, Policy
from verification.runs.merge import merge_runs
from verification.runs.store import read_runs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run's folder, or its rvm.json")
    parser.add_argument(
        "--baseline", required=True, type=Path, metavar="FILE", help="an earlier rvm.json"
    )
    parser.add_argument("--strict", action="store_true", help="also fail on anything open")
    parser.add_argument(
        "--level",
        action="append",
        default=[],
        help="judge only the results of scenarios at this level; may be repeated",
    )
    parser.add_argument(
        "--tolerance",
        type=_share,
        default=DEFAULT_TOLERANCE,
        metavar="SHARE",
        help=f"relative margin that a criterion may lose (default: {DEFAULT_TOLERANCE:.0%}%)",
    )
    parser.add_argument("--markdown", type=Path, metavar="FILE", help="also write the table here")
    parser.add_argument("--accept", action="store_true", help="make RUN the new baseline")
    add_project_arguments(parser)


@collector_paused()
def run(arguments: argparse.Namespace) -> int:
    if arguments.accept and arguments.level:
        raise InputError("--accept takes a whole run; merge the levels with `navrvm report` first")
    baseline_file = arguments.baseline
    if arguments.accept and baseline_file.is_dir():
        raise InputError(f"{baseline_file}: is a folder; --accept writes a file")
    if not (baseline_file.exists() or arguments.accept):
        raise InputError(f"{baseline_file}: no such baseline; --accept makes the first")
    current, *earlier = read_runs([arguments.run] + [baseline_file] * baseline_file.exists())
    project = find_today([current], [arguments.run], arguments.project, arguments.requirements)
    if project is None:
        print("The run's project was not found, so staleness was not checked; see --project.")
    else:
        print_warnings(project.specification)
    today = merge_runs([current], project.specification, project.root) if project else None
    policy = Policy(arguments.strict, arguments.level, arguments.tolerance)
    findings = gate_findings(current, today, earlier[0] if earlier else current, policy)
    print(findings_as_text(findings), end="")
    if arguments.markdown:
        write_atomically(arguments.markdown, findings_as_markdown(findings))
    if arguments.accept:
        accept_baseline(current, today, baseline_file)
        print(f"Accepted as the baseline: {baseline_file}")
        return 0
    print(gate_verdict(findings))
    return int(any(finding.blocks for finding in findings))


def _share(text: str) -> float:
    try:
        share = parse_quantity(text)
    except ValueError:
        share = None
    if share and share.value >= 0 and (share.unit == "%" or (not share.unit and share.value <= 1)):
        return share.value / 100 if share.unit else share.value
    raise argparse.ArgumentTypeError(f"{text!r} is not a share such as 10% or 0.1")
