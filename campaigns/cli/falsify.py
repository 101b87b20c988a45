"""`navrvm falsify`: search combined faults for a broken requirement."""

import argparse
import dataclasses
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from campaigns.cli._output import marked_as_output, print_aligned, print_progress, print_under_test
from campaigns.progress import ProgressLines
from campaigns.software.options import add_options
from verification import InputError

if TYPE_CHECKING:
    from campaigns.studies.falsify.search import Search, Tried

_CASES_FILE, _SMALLEST_FILE, _FAILING_FOLDER = "search.json", "smallest.yaml", "failing"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="where to write, and to resume from")
    add("--cases", type=int, metavar="N", help="how many at most (default: the envelope's)")
    add("--seed", type=int, metavar="N", help="of the search (default: the envelope's)")
    add("--envelope", type=Path, metavar="FILE", help="in place of the bundled one")
    add("--world", metavar="NAME", help="search one of the envelope's worlds, such as paper")
    add(
        "--keep-going",
        action="store_true",
        help="fly every case, and list those that fail without shrinking any",
    )
    add("--scheduler", metavar="ADDRESS", help="run the cases on this Dask scheduler")
    add_options(add)
    parser.epilog = "The exit status is 1 if a case breaks a requirement, and 0 if none does."


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that --help does not wait for the numerical libraries.
    from campaigns.mission import specification_with
    from campaigns.software.choice import chosen_software
    from campaigns.studies.cases import MOST_CASES
    from campaigns.studies.falsify.envelope import envelope_path, load_envelope
    from campaigns.studies.falsify.search import SCENARIO, Search
    from campaigns.studies.runner import Runner
    from campaigns.studies.store import Store

    envelope = load_envelope(path := arguments.envelope or envelope_path(), SCENARIO)
    if arguments.world is not None:
        envelope = envelope.within(arguments.world)
    if arguments.seed is not None:
        envelope = dataclasses.replace(
            envelope, seed=_within("--seed", arguments.seed, 0, 2**63 - 1)
        )
    count = envelope.case_count if arguments.cases is None else arguments.cases
    _within("--cases", count, 1, MOST_CASES)
    specification, software = specification_with(SCENARIO), chosen_software(arguments)
    print(f"Searching {path}, against the limits in {specification.folder}")
    if software.sha256:
        print_under_test(software)
    out = arguments.out
    out.mkdir(parents=True, exist_ok=True)  # so that a bad folder fails before the long part
    for stale in (out / _SMALLEST_FILE, *(out / _FAILING_FOLDER).glob("case-*[0-9].yaml")):
        stale.unlink(missing_ok=True)
    with (
        marked_as_output(out),
        Runner(Store(out / "kept"), arguments.scheduler, niceness=0) as runner,
    ):
        search = Search(envelope, specification, software, runner)
        failing = _search(search, count, out, arguments.keep_going)
        if failing and not arguments.keep_going:
            _shrink(search, max(failing, key=_gravity), out)
    return int(bool(failing))


def _search(search: "Search", count: int, out: Path, keep_going: bool) -> "list[Tried]":
    from campaigns.studies.falsify.results import summary, write_cases, write_scenario

    failing = []
    for batch in search.batches(count, ProgressLines("Search", "cases", print_progress)):
        for tried in (each for each in batch if each.faults):
            failing.append(tried)
            path = out / _FAILING_FOLDER / f"case-{tried.case.number}.yaml"
            write_scenario(tried, path)
            print(f"{path}: {tried.causes}", flush=True)
        write_cases(search, out / _CASES_FILE)
        print_progress(f"{len(search.tried)} of {count} cases, {len(failing)} failing")
        if failing and not keep_going:
            break
    print_aligned(summary(search))
    return failing


def _shrink(search: "Search", failing: "Tried", out: Path) -> None:
    from campaigns.studies.falsify.results import write_scenario
    from campaigns.studies.falsify.shrinking import shrink

    print_progress(f"Shrinking case {failing.case.number}")
    smallest, path = shrink(search, failing, print_progress), out / _SMALLEST_FILE
    write_scenario(smallest, path)
    words = "navrvm", "simulate", str(path), *search.software.options, "--out", str(out / "flown")
    print(f"\nThe smallest scenario that shows it, {path}:\n\n{path.read_text(encoding='utf-8')}")
    if smallest.outcome.crash:
        print(smallest.outcome.crash)
    print(f"Fly it with: {shlex.join(words)}")


def _gravity(tried: "Tried") -> tuple[bool, float]:
    """A confident error comes first, since it is the one that a mission would believe."""
    return "worst_error_in_sigma" in tried.faults[:1], tried.used(tried.faults[0])


def _within(option: str, value: int, low: int, high: int) -> int:
    if not low <= value <= high:
        raise InputError(f"{option}: {value} is not from {low} to {high}")
    return value
