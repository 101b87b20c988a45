"""Options and fixtures of the campaigns.

A test that is marked with its scenario and takes `cell` is run once for each requirement that the
matrix gives that scenario, and carries that requirement's marker.
"""

import argparse
import contextlib
import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import pytest

import nav
from campaigns.bench.bench_file import Bench, load_bench
from campaigns.judging.assessment import Findings
from campaigns.judging.cell import Cell
from campaigns.judging.flight import Flight
from campaigns.mission import bundled_folder
from campaigns.plugin.bench import BenchCells
from campaigns.plugin.borrowing import Borrowing, scenario_of
from campaigns.plugin.once import Once
from campaigns.plugin.recordings import Recordings
from campaigns.plugin.simulations import Simulations
from campaigns.plugin.studies import Searched, run_search, run_sweep
from campaigns.progress import showing_log
from campaigns.recordings.manifest import RECORDED_SCENARIOS, manifest_paths
from campaigns.software.choice import chosen_software
from campaigns.software.interface import Software
from campaigns.software.options import add_options
from campaigns.studies.falsify.envelope import envelope_path, load_envelope
from campaigns.studies.falsify.search import SCENARIO as SEARCH
from campaigns.studies.key import code_digest
from campaigns.studies.store import DEFAULT_LIMIT, MEGABYTE, Store
from campaigns.studies.sweep.plan import BUNDLED_SWEEP, load_sweep
from campaigns.studies.sweep.summary import Summary
from campaigns.testbed import load_scenario
from campaigns.testbed.scenario_file import scenario_folders, scenario_path
from verification import Evidence, Measure, ProvenanceNotes, Specification, load_requirements
from verification.plugin.context import Context, exiting_on_bad_input

_BUILT_IN = "T.1.1"
# Started first, so that no core is left alone with one of them at the end.
_LONGEST_FIRST = (
    "T.3.3",
    "T.3.2",
    "T.7.2",
    "T.6.1",
    "T.3.4",
    "T.6.2",
    "T.7.1",
    "T.5.1",
    "T.5.2",
    "T.7.3",
    "T.3.1",
)


def _whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) < 2**63):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 2^63 - 1")
    return int(text)


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("campaigns", "navigation campaigns").addoption
    add("--full", action="store_true", help="run the long scenarios at their whole length")
    add("--data", type=Path, metavar="DIR", help="the folder of recordings")
    add(
        "--seed",
        type=_whole_number,
        metavar="N",
        help="use this seed in place of each scenario's own",
    )
    add("--sweep", type=Path, default=BUNDLED_SWEEP, metavar="FILE", help="T.6.1's sweep")
    add("--envelope", type=Path, metavar="FILE", help="T.6.2's envelope")
    add("--scheduler", metavar="ADDRESS", help="run T.6's cases on this Dask scheduler")
    add("--bench", type=Path, metavar="FILE", help="the receivers of T.2, T.7 and T.8")
    add(
        "--store-limit",
        type=_whole_number,
        default=DEFAULT_LIMIT // MEGABYTE,
        metavar="MB",
        help="of the flights that are kept for later runs; 0 keeps none (default: %(default)s)",
    )
    add_options(add)


def pytest_configure(config: pytest.Config) -> None:
    if (folder := config.getoption("--data")) is not None and not folder.is_dir():
        raise pytest.UsageError(f"--data: {folder} is not a folder")
    if (sweep := config.getoption("--sweep")) != BUNDLED_SWEEP:
        with exiting_on_bad_input():
            load_sweep(sweep, "T.6.1")
    if (envelope := config.getoption("--envelope")) is not None:
        with exiting_on_bad_input():
            load_envelope(envelope, SEARCH)
    code_digest()  # now, while the files are still those that were imported
    _software(config)
    _bench(config)
    if not config.pluginmanager.is_registered(borrowing := _borrowing(config)):
        config.pluginmanager.register(borrowing)
    if (own := config.rootpath / "scenarios").is_dir() and own not in scenario_folders():
        raise pytest.UsageError(f"run this from inside {config.rootpath}, to fly its own scenarios")
    # xdist would otherwise order the scenarios by their number of tests.
    config.option.loadscopereorder = False


@functools.cache
def _software(config: pytest.Config) -> Software:
    """The one place that decides what is under test."""
    with exiting_on_bad_input():
        return chosen_software(config.option, config.invocation_params.dir)


@functools.cache
def _borrowing(config: pytest.Config) -> Borrowing:
    return Borrowing()


@functools.cache
def _bench(config: pytest.Config) -> Bench:
    path = config.getoption("--bench")
    with exiting_on_bad_input():
        return Bench() if path is None else load_bench(config.invocation_params.dir / path)


def pytest_rvm_provenance(config: pytest.Config, provenance: ProvenanceNotes) -> None:
    software = _software(config)
    provenance.under_test(software.name, software.sha256)
    if software.files:
        provenance.table("Files of the software under test", ("File", "SHA-256"), software.files)
    provenance.versions("numpy", "scipy", "numba", "brahe", "pyerfa")


def pytest_rvm_scenario_files(config: pytest.Config, scenario: str) -> list[Path]:
    bench = _bench(config)
    own = [bench.path.resolve()] if bench.path and scenario in bench.plans else []
    if scenario in RECORDED_SCENARIOS:
        return own or [path.resolve() for path in manifest_paths(config.getoption("--data"))]
    if scenario_path(scenario) is None:
        return []
    sweep = [config.getoption("--sweep").resolve()] if scenario == "T.6.1" else []
    envelope = [_envelope(config)] if scenario == SEARCH else []
    loaded = load_scenario(scenario)
    return [*loaded.files, *loaded.data_files, *sweep, *envelope, *own]


def _envelope(config: pytest.Config) -> Path:
    return Path(config.getoption("--envelope") or envelope_path()).resolve()


@functools.cache
def _specification(config: pytest.Config) -> Specification:
    with exiting_on_bad_input():
        return Context(config).specification


@functools.cache
def _bundled_scenarios() -> set[str]:
    return set(load_requirements(bundled_folder() / "requirements").scenarios)


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makeitem(collector: pytest.Collector, obj: object) -> list[pytest.Item] | None:
    """A mission keeps the campaigns' tests as they are, and chooses among them by its matrix."""
    for mark in getattr(obj, "pytestmark", ()) if inspect.isfunction(obj) else ():
        if mark.name == "scenario" and mark.args:
            name, declared = str(mark.args[0]), _specification(collector.config).scenarios
            if name not in declared and name in _bundled_scenarios():
                return []
    return None


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "cell" in metafunc.fixturenames:
        scenario = scenario_of(metafunc.definition)
        cells = [
            pytest.param(link.requirement, marks=pytest.mark.verifies(link.requirement))
            for link in _specification(metafunc.config).links.values()
            if link.scenario == scenario
        ]
        metafunc.parametrize("cell", cells, indirect=True)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item: pytest.Item) -> None:
    if scenario_of(item) == _BUILT_IN and item.config.getoption("--under-test") is not None:
        pytest.skip("the built-in tests examine navrvm's own nav, not the software under test")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """With `--dist loadgroup`, one worker runs all of a scenario's tests, so none waits."""
    if not config.getoption("loadgroup", False):
        return
    for item in items:
        if scenario := scenario_of(item):
            item.add_marker(pytest.mark.xdist_group(scenario))
    places = {scenario: place for place, scenario in enumerate(_LONGEST_FIRST)}
    items.sort(key=lambda item: places.get(scenario_of(item), len(places)))


@pytest.fixture(scope="session")
def software(pytestconfig: pytest.Config) -> Software:
    return _software(pytestconfig)


@pytest.fixture(scope="session")
def full(pytestconfig: pytest.Config) -> bool:
    return bool(pytestconfig.getoption("--full"))


@pytest.fixture(scope="session")
def seed(pytestconfig: pytest.Config) -> int | None:
    """The seed that replaces each scenario's own, if one was given."""
    given: int | None = pytestconfig.getoption("--seed")
    return given


@pytest.fixture(scope="session")
def data_folder(pytestconfig: pytest.Config) -> Path | None:
    folder: Path | None = pytestconfig.getoption("--data")
    return None if folder is None else pytestconfig.invocation_params.dir / folder


@pytest.fixture(scope="session")
def reporting(pytestconfig: pytest.Config) -> bool:
    """Whether a report is written, and so whether plots are worth their time."""
    return bool(pytestconfig.getoption("--rvm"))


@pytest.fixture(scope="session")
def once(
    pytestconfig: pytest.Config,
    tmp_path_factory: pytest.TempPathFactory,
    software: Software,
    show: Callable[[str], None],
) -> Once:
    @functools.cache
    def prepare() -> None:
        if not software.sha256:
            with showing_log("nav", show):
                nav.prepare()

    folder = tmp_path_factory.getbasetemp()
    shared = folder.parent if hasattr(pytestconfig, "workerinput") else folder
    return Once(shared, _store(pytestconfig), prepare)


def _store(config: pytest.Config) -> Store | None:
    """In pytest's cache, which --cache-clear empties. CI flies everything, whatever it restores."""
    cache = getattr(config, "cache", None)
    if cache is None or os.environ.get("CI", "").lower() not in ("", "0", "false"):
        return None
    try:
        return Store(cache.mkdir("flights"), config.getoption("--store-limit") * MEGABYTE)
    except OSError:
        return None


@pytest.fixture(scope="session")
def show(pytestconfig: pytest.Config) -> Callable[[str], None]:
    """Writes a line to the terminal at once, from an xdist worker too."""
    capture = pytestconfig.pluginmanager.getplugin("capturemanager")

    def write(line: str) -> None:
        with capture.global_and_fixture_disabled() if capture else contextlib.nullcontext():
            print(f"\n{line}", end=" ", file=sys.stderr, flush=True)

    return write


@pytest.fixture
def cell(request: pytest.FixtureRequest, measure: Measure, specification: Specification) -> Cell:
    return Cell(request.param, scenario_of(request.node), measure, specification)


@pytest.fixture(scope="session")
def simulations(
    pytestconfig: pytest.Config,
    specification: Specification,
    software: Software,
    evidence: Evidence,
    once: Once,
    show: Callable[[str], None],
    full: bool,
    seed: int | None,
    reporting: bool,
) -> Simulations:
    on_use = _borrowing(pytestconfig).take
    return Simulations(specification, software, evidence, once, show, full, seed, reporting, on_use)


@pytest.fixture(scope="session")
def recordings(
    data_folder: Path | None, software: Software, evidence: Evidence, once: Once, reporting: bool
) -> Recordings:
    return Recordings(data_folder, software, evidence, once, reporting)


@pytest.fixture(scope="session")
def bench(pytestconfig: pytest.Config, simulations: Simulations) -> BenchCells:
    return BenchCells(_bench(pytestconfig), simulations)


@pytest.fixture
def flight(request: pytest.FixtureRequest, simulations: Simulations) -> Flight:
    """The run of the test's scenario."""
    return simulations.flight(scenario_of(request.node))


@pytest.fixture
def sweep(request: pytest.FixtureRequest, simulations: Simulations) -> Summary:
    """The test's scenario, flown over the ranges of --sweep."""
    name, option = scenario_of(request.node), request.config.getoption
    _note_inputs(request, simulations, [option("--sweep")])
    return simulations.once(
        name,
        lambda: run_sweep(simulations, name, option("--sweep"), option("--scheduler")),
        "sweep",
    )


@pytest.fixture
def search(
    request: pytest.FixtureRequest, pytestconfig: pytest.Config, simulations: Simulations
) -> Searched:
    """T.6.2's cases, drawn from --envelope. None is shrunk."""
    path, scheduler = _envelope(pytestconfig), pytestconfig.getoption("--scheduler")
    simulations.on_use(SEARCH, False)
    found = simulations.once(SEARCH, lambda: run_search(simulations, path, scheduler), "search")
    _note_inputs(request, simulations, found.data_files)
    return found


def _note_inputs(
    request: pytest.FixtureRequest, simulations: Simulations, paths: Iterable[Path]
) -> None:
    """Make the test's scenario rest on those of these files that are not its own already."""
    name = scenario_of(request.node)
    own = {path.resolve() for path in pytest_rvm_scenario_files(request.config, name)}
    for path in sorted({path.resolve() for path in paths} - own):
        simulations.evidence(name or None).input(path)


@pytest.fixture
def built_in(once: Once) -> Findings:
    """The figures of navigation's built-in tests."""
    from campaigns import built_in  # loads brahe, which merely collecting tests should not

    once.prepare()
    return built_in.findings()
