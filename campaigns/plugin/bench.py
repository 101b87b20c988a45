"""The cells of T.2.1, T.2.2, T.7.1 and T.7.2, and T.8's on a bench.

The models load only when a scenario runs, so that collecting the tests stays quick.
"""

import dataclasses
import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from campaigns.bench import cold_start
from campaigns.bench.bench_file import UNDER_THE_SKY, Bench
from campaigns.bench.run_folder import read_header
from campaigns.bench.session import capture_sky
from campaigns.judging.assessment import Findings, judge
from campaigns.judging.cell import FULL_RUN, Cell
from campaigns.judging.criteria import parameters_read
from campaigns.judging.flight import Flight, assess
from campaigns.judging.page import show_bench_run
from campaigns.judging.presentation import flight_plots
from campaigns.judging.tally import Figure
from campaigns.mission import SCREENS
from campaigns.plugin.recordings import Recordings
from campaigns.plugin.simulations import Simulations
from campaigns.progress import ProgressLines
from campaigns.testbed import load_scenario
from verification.runs.verdicts import EMULATED

if TYPE_CHECKING:
    from campaigns.bench.runs import BenchRun

_EQUIPMENT = "two receivers and a signal simulator, named in --bench FILE"
_START_REQUIREMENT, _NOISE_REQUIREMENT = "R1.1", "R3.8"


@dataclass(frozen=True)
class BenchCells:
    """Runs each scenario once. `campaign` has what the run's options say of every scenario."""

    bench: Bench
    campaign: Simulations

    def run(self, cell: Cell) -> "BenchRun[Flight]":
        """The run of the cell's scenario. The cell is told its source, and why it cannot pass."""
        run = self.campaign.once(cell.scenario, lambda: self._run(cell.scenario), "bench")
        level = cell.specification.scenarios[cell.scenario].level
        # A software scenario asks for no hardware, so the emulator is simply its simulation.
        simulated = level == "software" and self.bench.plan(cell.scenario).source == "emulated"
        cell.measure.source("simulated" if simulated else run.source)
        if run.source == "emulated" and not simulated:
            cell.measure.leave_open(EMULATED, closed_by=_EQUIPMENT)
        availability = cell.specification.values_in(cell.scenario)["availability"]
        for reason in shortcomings(run, availability):
            cell.measure.leave_open(reason, closed_by=FULL_RUN if "--full" in reason else "")
        return run

    def started(self, cell: Cell, cold: bool) -> "BenchRun[Flight]":
        """The same, if the receivers' bytes show that they did start cold, or warm."""
        run = self.run(cell)
        for index, receipt in enumerate(run.receipts):
            if cause := receipt.unlike_a_start(cold):
                kind = "cold" if cold else "warm"
                cell.measure.leave_open(f"receiver {index} made no {kind} start: {cause}")
        if cell.requirement == _START_REQUIREMENT:
            note = "from the signal's start, the receivers' search included"
            cell.measure.report("time_to_first_solution", run.first_solution, "s", note)
        return run

    def judge(self, cell: Cell, run: "BenchRun[Flight]", *more: Findings) -> None:
        findings = run.flight.findings
        if cell.requirement == _NOISE_REQUIREMENT:  # the one shadow's modelled noise is lowered
            findings = next(iter(run.flight.shadow_findings.values()), findings)
        figures = dict(findings.figures)
        for name, found in (item for other in more for item in other.figures.items()):
            # Other evidence can fail a criterion, but cannot stand in for the run's own.
            if name in figures:
                figures[name] += found
        if run.latencies and "output_latency" in figures:
            note = f"by the wall clock; median {statistics.median(run.latencies):.3f} s"
            figures["output_latency"] += (Figure(max(run.latencies), "s", note),)
        cell.judge(Findings(figures, findings.unmeasured))

    def recorded_cold_start(self, cell: Cell, folder: Path | None) -> list[Findings]:
        """Its findings, if the data folder has the recording."""
        page, title = self.campaign.evidence(cell.scenario), "Recorded cold start"
        if folder is None or not all((folder / name).is_file() for name in cold_start.FILES):
            page.setup({title: "not replayed: no data"})
            return []
        page.setup({title: "a u-blox receiver on the ground, replayed from RINEX"})
        paths = [folder / name for name in cold_start.FILES]
        for path in paths:
            page.input(path)
        read = parameters_read(cell.specification.values_in(cell.scenario), *SCREENS.values())
        once, software = self.campaign.once, self.campaign.software

        def replayed() -> Findings:
            record = [cold_start.replay_cold_start(folder, read, software.factory)]
            return judge(record, read).findings

        def kept() -> Findings:
            return once.kept(page, software, (cold_start.LABEL, paths, read), replayed)[0]

        return [once(cold_start.LABEL, kept, folder, cell.scenario)]

    def sky(self, cell: Cell, recordings: Recordings) -> Recordings:
        """T.8's recordings: the bench's own, if its file names the scenario."""
        name, campaign = cell.scenario, self.campaign
        if name not in UNDER_THE_SKY or name not in self.bench.plans:
            return recordings
        plan = self.bench.plan(name)

        def logged() -> Path:
            if plan.source == "recorded":
                read_header(plan.recording, name)
                return plan.recording
            progress = ProgressLines(name, "seconds", campaign.show)
            return capture_sky(self.bench, name, campaign.show, progress)

        folder = campaign.once(f"{name} on the bench", logged)
        campaign.evidence(name).setup({"Logs": folder.name})
        cell.measure.source(plan.source)
        return dataclasses.replace(recordings, folder=folder)

    def _run(self, name: str) -> "BenchRun[Flight]":
        campaign, page = self.campaign, self.campaign.evidence(name)
        read = parameters_read(campaign.specification.values_in(name), *SCREENS.values(), "m_meas")

        def flown() -> "BenchRun[Flight]":
            from campaigns.bench.runs import Job, run_on_bench

            job = Job(
                scenario=name,
                parameters=read,
                factory=campaign.software.factory,
                judge=assess,
                full=campaign.full,
                seed=campaign.seed,
                show=campaign.show,
                progress=ProgressLines(name, "epochs", campaign.show),
            )
            return run_on_bench(self.bench, job)

        # Only the emulator's run is kept, and only without a bench file, which may ask for logs.
        scenario = load_scenario(name, shortened=not campaign.full)
        inputs = ("bench", name, scenario, campaign.seed, read) if self.bench == Bench() else None
        run, plots = campaign.once.kept(
            page,
            campaign.software,
            inputs,
            flown,
            (lambda run: flight_plots(run.flight, compared=False)) if campaign.plots else None,
        )
        show_bench_run(page, self.bench, run, plots)
        return run


def shortcomings(run: "BenchRun[Flight]", availability: float) -> Iterator[str]:
    """Why the run is less than its scenario asks for, whatever its figures say."""
    scenario = run.flight.scenario
    if run.cut_off:
        yield f"shortened run: the recording ends after {scenario.duration:.0f} s"
    elif scenario.shortened:
        yield "shortened run: --full flies the whole length"
    elif scenario.duration < (whole := load_scenario(scenario.id).duration):
        yield f"shortened run: {scenario.duration:.0f} s of {whole:.0f} s"
    # Epochs that a receiver never gave are excused in the criteria, so there must be few.
    settled = scenario.epochs - math.ceil(scenario.settling / scenario.receiver.interval)
    for index, receipt in enumerate(run.receipts):
        if receipt.settled_epochs < availability * settled:
            yield f"receiver {index} gave {receipt.settled_epochs} of {settled} settled epochs"
