"""A run's page of the report: what its source says of it, then its results and plots."""

import statistics
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

from campaigns.bench.bench_file import Bench
from campaigns.bench.receipt import Receipt
from campaigns.judging.assessment import Findings
from campaigns.judging.flight import Flight
from campaigns.judging.plots import Plot
from campaigns.judging.presentation import by_profile, happenings, headlines
from campaigns.recordings.manifest import Entry, StaticReference
from campaigns.testbed.description import describe
from verification import EvidencePage

if TYPE_CHECKING:
    from campaigns.bench.runs import BenchRun

_FLOWN = "The run"
_LINKS = {"pty": "pseudo-terminals", "socket": "loopback sockets"}
_RECEIPT_ROWS: dict[str, Callable[[Receipt], object]] = {
    "Bytes": lambda receipt: receipt.size,
    "Epochs": lambda receipt: receipt.epochs,
    "Almanac at the start": lambda receipt: "yes" if receipt.had_almanac else "no",
    "First epoch": lambda receipt: _seconds(receipt.first_epoch),
    "First ephemeris": lambda receipt: _seconds(receipt.time_of_ephemeris(1)),
    "Fourth ephemeris": lambda receipt: _seconds(receipt.time_of_ephemeris(4)),
    "Longest delay of an epoch": lambda receipt: f"{receipt.longest_delay:.3f} s",
}


def show_run(
    page: EvidencePage,
    title: str,
    facts: Mapping[str, str],
    results: Mapping[str, Findings],
    plots: Iterable[Plot],
) -> None:
    """What every source's page has. `results` are by column heading, the flying pair first."""
    page.table(title, ("Item", "In this run"), list(facts.items()))
    columns = {name: headlines(findings) for name, findings in results.items()}
    if columns:
        labels = next(iter(columns.values()))
        rows = [(label, *(each.get(label, "") for each in columns.values())) for label in labels]
        page.table(f"{title}: results", ("Figure", *columns), rows)
    for plot in plots:
        page.figure(plot.name, plot.png, plot.caption, data=plot.data)


def show_simulation(page: EvidencePage, flight: Flight, plots: Iterable[Plot]) -> None:
    results = by_profile(flight, (flight.findings, *flight.shadow_findings.values()))
    show_run(page, _FLOWN, happenings(flight), results, plots)


def show_bench_run(
    page: EvidencePage, bench: Bench, run: "BenchRun[Flight]", plots: Iterable[Plot]
) -> None:
    flight, scenario = run.flight, run.flight.scenario
    setup = _source_rows(bench, run) | describe(scenario)
    setup["Latency"] = (
        f"the receivers' own; attitude up to {scenario.latency.local:g} s, "
        f"and the link up to {scenario.latency.link:g} s"
    )
    if run.source != "emulated":
        setup["Constellation"] = "the signal simulator's"
    page.setup(setup)
    page.seed(scenario.seed)
    for path in run.inputs:
        page.input(path)

    events = happenings(flight)
    events.pop("Code and phase noise over nominal", None)  # known only of simulated receivers
    events["First solution on both spacecraft"] = _seconds(run.first_solution)
    if run.latencies:
        events["Output latency by the wall clock, median and longest"] = (
            f"{statistics.median(run.latencies):.3f} s, {max(run.latencies):.3f} s"
        )
        events["Least lead of truth to the simulator"] = f"{run.least_lead:.3f} s"
    names = "Flying pair", "Modelled noise lowered"
    results = dict(zip(names, (flight.findings, *flight.shadow_findings.values()), strict=False))
    show_run(page, _FLOWN, events, results, plots)

    rows = [(label, *map(read, run.receipts)) for label, read in _RECEIPT_ROWS.items()]
    causes = sorted({cause for receipt in run.receipts for cause in +receipt.skipped})
    rows += [(f"Skipped: {c}", *(each.skipped[c] for each in run.receipts)) for c in causes]
    page.table("Receivers", ("Item", "Receiver 0", "Receiver 1"), rows)


def recording_facts(entry: Entry) -> dict[str, str]:
    rows = [("Credit", entry.credit), ("Settling time", f"{entry.settling / 60:g} min")]
    if isinstance(reference := entry.reference, StaticReference):
        east, north, up = reference.baseline_enu
        rows += [
            ("Baseline", f"east {east:.4f} m, north {north:.4f} m, up {up:.4f} m"),
            ("Accuracy of the reference baseline", f"{reference.baseline_accuracy * 1e3:g} mm"),
            ("Accuracy of the reference position", f"{reference.position_accuracy:g} m"),
        ]
    else:
        heights = " and ".join(f"{each.lever_arm[2]:g} m" for each in reference.spacecraft)
        rows.append(("Antenna above the centre of mass", heights))
        if accuracy := reference.baseline_accuracy:
            rows.append(("Accuracy of the reference baseline", f"{accuracy * 1e3:g} mm"))
    return {label: text for label, text in rows if text}


def _source_rows(bench: Bench, run: "BenchRun[Flight]") -> dict[str, str]:
    rows = {}
    match bench.plan(run.flight.scenario.id).source:
        case "emulated":
            rows["Receivers"] = (
                f"emulated, over {_LINKS[bench.link]}, at up to {bench.speed:g} times real time"
            )
        case "live":
            rows["Receivers"] = " and ".join(port.url for port in bench.ports)
            rows["Signal simulator"] = bench.simulator.name if bench.simulator else ""
        case _:
            rows["Receivers"] = "replayed from an earlier run, with the burns that it flew"
    if run.repeated is not None:
        rows["Estimates"] = "the same as that run's" if run.repeated else "not those of that run"
    if run.source == "emulated" and not rows["Receivers"].startswith("emulated"):
        rows["Receivers"] += "; their bytes are the emulator's"
    return rows | ({"Logs": run.folder.name} if run.folder else {})


def _seconds(value: float | None) -> str:
    return "never" if value is None or value == float("inf") else f"{value:.1f} s"
