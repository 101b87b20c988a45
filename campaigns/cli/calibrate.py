"""`navrvm calibrate`: a run's telemetry, into a pattern file and a sky plot."""

import argparse
import math
import sys
from pathlib import Path

from verification import InputError, write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "run",
        type=Path,
        metavar="RUN",
        help="the folder of `navrvm simulate` or `replay`, or a file of telemetry frames",
    )
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="the pattern file, in YAML. The sky plot goes beside it, as a .png",
    )
    parser.add_argument(
        "--spacecraft",
        type=int,
        choices=(0, 1),
        default=0,
        help="the one that sent the telemetry (default: 0, as in a run's folder)",
    )


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that --help does not wait for the numerical libraries.
    from campaigns.calibration import NotEnoughTelemetry, calibrate, write_patterns
    from campaigns.calibration.sky_plot import sky_plot
    from campaigns.record.telemetry_file import TELEMETRY_FILE, read_telemetry

    out: Path = arguments.out
    if out.is_dir() or out.suffix.lower() == ".png":
        raise InputError(f"--out {out}: name the pattern file, such as pattern.yaml")
    if out.resolve() in (arguments.run.resolve(), (arguments.run / TELEMETRY_FILE).resolve()):
        raise InputError(f"--out {out}: that is the telemetry itself")
    packets, damaged = read_telemetry(arguments.run)
    if damaged:
        print(f"warning: {arguments.run}: {damaged} damaged stretches left out", file=sys.stderr)
    try:
        result = calibrate(packets, arguments.spacecraft)
    except NotEnoughTelemetry as error:
        raise InputError(f"{arguments.run}: {error}") from None
    plot = out.with_suffix(".png")
    write_patterns(out, result.patterns)
    write_atomically(plot, sky_plot(result))
    angle = math.degrees(result.widest_angle)
    print(f"{result.count} fixed residuals cover {result.coverage:.0%} of the sky to {angle:.0f}°")
    print(f"Their RMS falls from {result.rms_before * 1e3:.2f} to {result.rms_after * 1e3:.2f} mm")
    print(f"Remaining σ of each antenna: {result.patterns[0].remaining_sigma * 1e3:.2f} mm")
    print(f"Wrote {out} and {plot}")
    return 0
