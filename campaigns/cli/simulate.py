"""`navrvm simulate`: one scenario, into estimates.csv, truth.csv and plots."""

import argparse
import dataclasses
import gc
from pathlib import Path

from campaigns.cli._output import marked_as_output, print_aligned, print_progress, print_under_test
from campaigns.software.options import add_options
from verification import InputError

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
    from campaigns.judging.presentation import write_simulation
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
    with marked_as_output(arguments.out):
        chunks = fly(scenario, software.factory, progress)
        if arguments.rinex:
            chunks = exporting(scenario, chunks, arguments.out)
        print_aligned(write_simulation(chunks, arguments.out))
    print(f"Wrote estimates.csv, truth.csv and plots in {arguments.out}")
    if arguments.rinex:
        print("Wrote local.rnx, remote.rnx, ephemerides.rnx, the antennas' orbits, manifest.yaml")
    # Taking the libraries apart at exit costs half a second. Only others' code may rely on it.
    if getattr(arguments, "owns_process", False) and not software.sha256:
        gc.freeze()
    return 0


def _split(assignment: str) -> tuple[str, str]:
    key, sign, value = assignment.partition("=")
    if not (key.strip() and sign and value.strip()):
        raise InputError(f"--set {assignment}: expected KEY=VALUE, such as duration=2h")
    return key.strip(), value
