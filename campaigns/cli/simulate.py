"""`navrvm simulate`: one scenario, into estimates.csv, truth.csv and plots."""

import argparse
import dataclasses
import functools
import gc
import importlib
import operator
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from campaigns.cli._output import marked_as_output, print_aligned, print_progress, print_under_test
from campaigns.cli._second_core import consume_on_second_core, has_second_core, map_on_both_cores
from campaigns.software.options import add_options
from verification import InputError

if TYPE_CHECKING:
    from campaigns.testbed import Run

_ALLOCATIONS_BETWEEN_COLLECTIONS = 500_000  # a flight makes many packets, and hardly a cycle


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a scenario's id, such as T.3.2, or its YAML file")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    parser.add_argument("--seed", type=int, metavar="N", help="in place of the scenario's own")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one key of the scenario, such as duration=2h or scale.actuation=2",
    )
    parser.add_argument(
        "--shortened",
        action="store_true",
        help="fly the short form that `navrvm verify` uses without --full, if there is one",
    )
    parser.add_argument(
        "--rinex",
        action="store_true",
        help="also write what the receivers measured, and the ephemerides, as RINEX 3",
    )
    add_options(parser.add_argument)


def run(arguments: argparse.Namespace) -> int:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    # Imported here, so that --help does not wait for the numerical libraries.
    from campaigns.progress import ProgressLines
    from campaigns.recordings.export import exporting
    from campaigns.software.choice import chosen_software
    from campaigns.testbed import fly, load_scenario

    overrides: dict[str, object] = dict(map(_split, arguments.set))
    if arguments.seed is not None:
        overrides["seed"] = arguments.seed
    scenario = load_scenario(arguments.scenario, overrides, arguments.shortened)
    # The files hold the flying pair alone.
    scenario = dataclasses.replace(scenario, shadows={})
    progress = ProgressLines(scenario.id, "epochs", print_progress)
    software = chosen_software(arguments)
    if software.sha256:
        print_under_test(software)
    else:  # so that `navrvm calibrate` can read the run
        settings = {"signal_telemetry": True, **scenario.navigation.settings}
        navigation = dataclasses.replace(scenario.navigation, settings=settings)
        scenario = dataclasses.replace(scenario, navigation=navigation)
    # Others' code in this process may have threads, which a fork loses, or rely on a whole exit.
    alone = getattr(arguments, "owns_process", False) and not software.sha256
    two_cores = alone and has_second_core()
    write = functools.partial(_write, arguments.out, two_cores)
    with marked_as_output(arguments.out):
        chunks = fly(scenario, software.factory, progress)
        if arguments.rinex:
            chunks = exporting(scenario, chunks, arguments.out)
        if alone:
            gc.freeze()  # the libraries: searching them, and taking them apart at exit, is slow
        if two_cores:
            print_aligned(consume_on_second_core(write, map(_without_packets, chunks)))
        else:
            print_aligned(write(chunks))
    print(f"Wrote estimates.csv, truth.csv and plots in {arguments.out}")
    if arguments.rinex:
        print("Wrote local.rnx, remote.rnx, ephemerides.rnx, the antennas' orbits, manifest.yaml")
    return 0


def _write(folder: Path, two_cores: bool, chunks: Iterator["Run"]) -> dict[str, str]:
    from campaigns.judging.plots import Plot
    from campaigns.judging.presentation import flight_drawings, simulation_summary, write_simulation

    importlib.import_module("campaigns.judging.plots.time_series")  # now, while the flight begins
    flight = write_simulation(chunks, folder)
    each: Callable[..., Iterable[Plot]] = map_on_both_cores if two_cores else map
    for plot in each(operator.call, flight_drawings(flight)):
        plot.save(folder)
    return simulation_summary(flight)


def _without_packets(chunk: "Run") -> "Run":
    """Only the export reads them, and they are slow to pass between processes."""
    return dataclasses.replace(chunk, log=dataclasses.replace(chunk.log, received=()))


def _split(assignment: str) -> tuple[str, str]:
    key, sign, value = assignment.partition("=")
    if not (key.strip() and sign and value.strip()):
        raise InputError(f"--set {assignment}: expected KEY=VALUE, such as duration=2h")
    return key.strip(), value
