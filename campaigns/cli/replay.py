"""`navrvm replay`: recordings through navigation."""

import argparse
import functools
import sys
from pathlib import Path

import nav
from campaigns.calibration import read_patterns
from campaigns.cli._output import marked_as_output, print_under_test
from campaigns.formats.icgem import read_gravity
from campaigns.judging.replay_output import write_results
from campaigns.recordings.settings import parse_settings, replay_settings
from campaigns.recordings.signals import named, parse_signals
from campaigns.recordings.timeline import Delivery, read_timeline
from campaigns.software.choice import chosen_software
from campaigns.software.options import add_options
from verification import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("local", type=Path, metavar="LOCAL", help="RINEX or NovAtel observations")
    parser.add_argument(
        "remote", type=Path, metavar="REMOTE", nargs="?", help="the other receiver's"
    )
    parser.add_argument(
        "--ephemeris",
        type=Path,
        metavar="FILE",
        action="append",
        default=[],
        help="a RINEX navigation, SP3 or NovAtel file; may be repeated",
    )
    parser.add_argument("--ground", action="store_true", help="the antennas are on the ground")
    parser.add_argument(
        "--motion",
        choices=("static", "moving"),
        help="of the antennas on the ground; by default, whichever the data show",
    )
    parser.add_argument(
        "--signals",
        metavar="LIST",
        help=f"some of {named(nav.Signal)}, such as G1,G2; by default, all that can be used",
    )
    parser.add_argument(
        "--antennas",
        type=Path,
        metavar="FILE",
        help="ANTEX calibrations of satellites and receivers",
    )
    parser.add_argument("--pattern", type=Path, metavar="FILE", help="from `navrvm calibrate`")
    parser.add_argument("--gravity", type=Path, metavar="FILE", help="an ICGEM gravity field")
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="a navigation setting, in SI units; may be repeated",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", required=True, help="the output folder")
    add_options(parser.add_argument)


def run(arguments: argparse.Namespace) -> int:
    changes = parse_settings(arguments.set)
    if arguments.motion:
        if not arguments.ground:
            raise InputError("--motion is for antennas on the ground: add --ground")
        changes["motion"] = arguments.motion
    try:
        signals = None if arguments.signals is None else parse_signals(arguments.signals.split(","))
    except ValueError as error:
        raise InputError(f"--signals: {error}") from None
    software = chosen_software(arguments)
    factory = software.factory
    if software.sha256:
        if arguments.gravity:
            raise InputError("--gravity is for navrvm's own navigation: leave out --under-test")
        print_under_test(software)
    else:
        changes.setdefault("signal_telemetry", True)  # for `navrvm calibrate`
    receivers = [path for path in (arguments.local, arguments.remote) if path]
    max_age = nav.Settings(**changes).ephemeris_max_age
    timeline = read_timeline(receivers, arguments.ephemeris, max_age, signals, arguments.antennas)
    for pattern in read_patterns(arguments.pattern, timeline.start_ns) if arguments.pattern else ():
        timeline.others.extend(Delivery(pattern.time_ns, n, pattern) for n in range(len(receivers)))
    warnings = timeline.warnings
    if arguments.gravity:
        gravity, notes = read_gravity(arguments.gravity, timeline.start_ns)
        factory, warnings = functools.partial(nav.Navigation, gravity=gravity), warnings + notes
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    settings = replay_settings(timeline, arguments.ground, **changes)
    with marked_as_output(arguments.out):
        print("\n".join(write_results(timeline, settings, factory, arguments.out)))
    return 0
