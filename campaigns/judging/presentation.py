"""A flight's figures, tables and files, as people read them."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeVar

from campaigns.judging.assessment import Findings
from campaigns.judging.flight import Flight, assess
from campaigns.judging.plots import Drawing, Plot
from campaigns.mission import mission_parameters
from campaigns.record.instance import FLIGHT
from campaigns.record.state_files import state_files
from campaigns.record.telemetry_file import telemetry_file
from campaigns.testbed import Run
from campaigns.testbed.instances import flying_instances

_Value = TypeVar("_Value")
# Label, figure, unit, and that unit's count in the figure's own.
_HEADLINES = (
    ("Absolute position", "position_rms", "m", 1),
    ("Absolute velocity", "velocity_rms", "mm/s", 1e3),
    ("Float position", "float_position_rms", "mm", 1e3),
    ("Float velocity", "float_velocity_rms", "mm/s", 1e3),
    ("Fixed position", "fixed_position_rms", "mm", 1e3),
    ("Fixed velocity", "fixed_velocity_rms", "mm/s", 1e3),
    ("Position in outage", "open_loop_rms", "m", 1),
    ("First fix", "first_fix_time", "s", 1),
    ("Recovery from an outage", "recovery_time", "s", 1),
    ("Worst error", "worst_error_in_sigma", "σ", 1),
    ("Wrong integers", "wrong_integers", "epochs", 1),
    ("False manoeuvres", "false_manoeuvres", "", 1),
)
_SHARES = (("Epochs fixed", "fixed_availability"), ("Errors within 3σ", "errors_within_3_sigma"))


def headlines(findings: Findings) -> dict[str, str]:
    """The main figures of the worse spacecraft. Errors are 3-D RMS."""
    lines = {
        label: f"{_three_digits(findings.largest(name) * scale)} {unit}".rstrip()
        for label, name, unit, scale in _HEADLINES
        if name in findings.figures
    }
    for label, name in _SHARES:
        if name in findings.figures:
            lines[label] = f"{min(figure.value for figure in findings.figures[name]):.1f} %"
    return lines


def happenings(flight: Flight) -> dict[str, str]:
    """What the run held, leaving out what it had none of."""
    events = flight.events
    counts = {
        "Epochs": events.epochs,
        "Epochs without crosslink": events.lost_epochs("crosslink"),
        "Epochs without GNSS": events.lost_epochs("gnss"),
        "Epochs without attitude": events.lost_epochs("attitude"),
        "Epochs without attitude rates": events.lost_epochs("rates"),
        "Impulses": events.burns.total(),
        "Impulses not reported": events.unreported_burns,
        "Impulses in a crosslink outage": events.unheard_burns,
        "Antenna patterns uploaded": events.pattern_uploads,
        "One-cycle slips on one channel": events.single_slips,
        "Slips on all channels": events.all_channel_slips,
        "Telecommands": events.valid_commands + events.invalid_commands,
        "Mode switches": events.mode_changes.total(),
        "Role switches": events.role_switches,
        "Packets and signals for the screens": events.injected.total(),
    }
    lines = {label: str(count) for label, count in counts.items() if count}
    lines["Code and phase noise over nominal"] = "{:.2f}, {:.2f}".format(*events.noise_ratios)
    lines["Least separation"] = f"{events.least_separation:.1f} m"
    if events.burns:
        lines["Δv spent"] = f"{_three_digits(events.delta_v)} m/s"
    if events.observations:
        lines["Observations aligned"] = f"{events.successes} of {len(events.observations)}"
    return lines


def flight_plots(flight: Flight, compared: bool = True) -> list[Plot]:
    return [draw() for draw in flight_drawings(flight, compared)]


def flight_drawings(flight: Flight, compared: bool = True) -> list[Drawing]:
    """With `compared`, the shadows are drawn beside the flying pair."""
    from campaigns.judging.plots import formation, time_series

    history, scenario = flight.histories[FLIGHT], flight.scenario
    drawings = time_series.instance_drawings(history, "spacecraft 0")
    if flight.events.burns or flight.events.observations:
        attempts, tolerance = flight.events.observations, scenario.guidance.across_tolerance
        drawings.append(partial(formation.formation_plot, history, attempts, tolerance))
    if flight.shadow_findings and compared:
        histories = by_profile(flight, flight.histories.values())
        drawings.append(partial(time_series.comparison_plot, histories))
    return drawings


def by_profile(flight: Flight, values: Iterable[_Value]) -> dict[str, _Value]:
    """Values for the flying pair and then each shadow, under the names that a reader knows."""
    names = flight.scenario.navigation.profile, *flight.shadow_findings
    return dict(zip(names, values, strict=True))


def write_simulation(chunks: Iterable[Run], folder: Path) -> Flight:
    """Write spacecraft 0's estimates and telemetry, and the truth, while the run is judged."""
    with state_files(folder) as write, telemetry_file(folder) as write_telemetry:

        def written() -> Iterator[Run]:
            for run in chunks:
                write(instance := next(flying_instances(run)))
                write_telemetry(instance.outputs.telemetry, run.log.patterns)
                yield run

        return assess(written(), mission_parameters())


def simulation_summary(flight: Flight) -> dict[str, str]:
    lines = happenings(flight) | headlines(flight.findings)
    if worst := flight.findings.figures.get("worst_error_in_sigma"):
        lines["Worst error"] += f" ({max(worst, key=lambda figure: figure.value).note})"
    if reason := flight.findings.unmeasured.get("wrong_integers"):
        lines["Wrong integers"] = f"not measured: {reason}"
    if flight.scenario.duration <= flight.scenario.settling:
        lines["Errors"] = "not measured: the run ends within its `settling` time"
    return lines


def _three_digits(value: float) -> str:
    return f"{value:.0f}" if math.isfinite(value) and value >= 100 else f"{value:.3g}"
