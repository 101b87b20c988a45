"""One scenario on the bench, from its source to whoever judges its record."""

import dataclasses
import filecmp
import math
import tempfile
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import nav
from campaigns.bench.bench_file import RECEIVER_FILES, Bench, Port, Simulator
from campaigns.bench.clocks import WallClock
from campaigns.bench.commands import Setup
from campaigns.bench.emulator import COLD, WARM, Emulator
from campaigns.bench.feeds import PortFeed, RecordedFeed
from campaigns.bench.flight import BenchFlight
from campaigns.bench.loopback import LINKS, LockstepClock
from campaigns.bench.pilots import LoggedPilot, RecordedPilot
from campaigns.bench.ports import Ports
from campaigns.bench.receipt import Receipt
from campaigns.bench.run_folder import (
    ARRIVALS_FILE,
    GUIDANCE_FILE,
    HEADER_FILE,
    TRUTH_FILE,
    Header,
    RunWriter,
    new_folder,
    read_arrivals,
    read_header,
    read_schedule,
)
from campaigns.bench.session import live_session
from campaigns.bench.simulator import TRUTH_STEP_NS
from campaigns.mission import mission_overrides
from campaigns.record.arrays import SECOND_NS
from campaigns.record.instance import Instance
from campaigns.record.state_files import state_files
from campaigns.software.interface import Factory
from campaigns.testbed import Run, Scenario, load_scenario
from campaigns.testbed.record import FLIGHT
from verification import InputError

_CHUNK_SECONDS = 3600.0  # short enough that assessing one does not starve the simulator
UNDERSTATED = "understated"  # the shadow whose modelled noise is lowered, for R3.8
_UNDERSTATED_FLOAT = "understated_float"
_EMULATOR_REPLY_TIME = 600.0  # s; it always answers, however busy the machine
_COLD_START = "T.2.1"
_ESTIMATES_FILE = "estimates.csv"
_Judged = TypeVar("_Judged")


@dataclass(frozen=True)
class Job(Generic[_Judged]):
    """What to run, on which software, and who judges the chunks and the instances of each."""

    scenario: str
    parameters: Mapping[str, float]  # the mission's
    factory: Factory
    judge: Callable[[Iterable[Run], Mapping[str, float], Callable[[Run], list[Instance]]], _Judged]
    full: bool = False
    seed: int | None = None
    show: Callable[[str], None] = lambda line: None
    progress: Callable[[int, int], None] | None = None


@dataclass(frozen=True)
class BenchRun(Generic[_Judged]):
    flight: _Judged
    source: str  # by the evidence, whatever the bench file claims
    receipts: tuple[Receipt, ...]
    first_solution: float  # s from the start until both instances had given an estimate
    latencies: tuple[float, ...] = ()  # s by the wall clock from each epoch to its output
    least_lead: float = math.inf  # s by the wall clock that truth went out ahead of its time
    folder: Path | None = None  # of its logs, if they are kept
    inputs: tuple[Path, ...] = ()
    cut_off: bool = False  # a recording that ends before its scenario does
    repeated: bool | None = None  # whether a replay gave the estimates that its recording holds


def run_on_bench(bench: Bench, job: Job[_Judged]) -> BenchRun[_Judged]:
    """Raises `InputError` for a fault of the equipment or of a recording."""
    plan = bench.plan(job.scenario)
    if plan.source == "recorded":
        return _replayed(bench, plan.recording, plan.truth or plan.recording / TRUTH_FILE, job)
    overrides = dict(plan.overrides) | ({} if job.seed is None else {"seed": job.seed})
    header = Header(job.scenario, plan.source, not job.full, overrides)
    scenario = _scenario(header, job.parameters)
    run = _live if plan.source == "live" else _emulated
    return run(bench, header, scenario, job)


def _scenario(header: Header, parameters: Mapping[str, float]) -> Scenario:
    overrides: dict[str, Any] = dict(header.overrides) | mission_overrides(parameters)
    shadows = load_scenario(header.scenario, overrides, header.shortened).shadows
    for name in shadows.keys() & {UNDERSTATED, _UNDERSTATED_FLOAT}:
        overrides[f"shadows.{name}.settings.noise_factor"] = 1 / (1 + parameters["m_meas"])
    return load_scenario(header.scenario, overrides, header.shortened)


def _live(bench: Bench, header: Header, scenario: Scenario, job: Job[_Judged]) -> BenchRun[_Judged]:
    assert bench.simulator is not None
    clock, setup = WallClock(), Setup.of(scenario)
    with live_session(bench, header, scenario.duration, setup, clock, job.show) as (log, ports):
        feed = PortFeed(scenario, bench.simulator, TRUTH_STEP_NS, clock, ports, log)
        pilot = LoggedPilot(scenario, log)
        with feed.connected(), ports:
            flight = BenchFlight(scenario, job.factory, pilot, feed, clock, bench)
            run = _fly(flight, job, "live", log.folder)
    return dataclasses.replace(
        run,
        latencies=tuple(flight.latencies),
        least_lead=feed.least_lead,
        folder=log.folder,
        inputs=_inputs(log.folder, log.folder / TRUTH_FILE),
    )


def _emulated(
    bench: Bench, header: Header, scenario: Scenario, job: Job[_Judged]
) -> BenchRun[_Judged]:
    emulator = Emulator(scenario, COLD if job.scenario == _COLD_START else WARM)
    # It takes each block whole, and has no use for the samples between epochs.
    simulator = Simulator("the emulator", lambda: emulator, lead=scenario.duration)
    with ExitStack() as stack:
        folder = stack.enter_context(_output_folder(bench, job.scenario))
        log = stack.enter_context(RunWriter(folder, header))
        kept = folder if bench.logs else None
        links = [LINKS[bench.link](stack, firmware.answer) for firmware in emulator.firmwares]
        clock = LockstepClock(emulator.output, links, bench.speed)
        setup = Setup.of(scenario)
        ends = [
            Port(link.url, commands=commands, reply_time=_EMULATOR_REPLY_TIME)
            for link, commands in zip(links, _rehearsed(bench, job.scenario, setup), strict=True)
        ]
        ports = Ports(ends, setup, bench.silence, clock, log)
        clock.await_bytes = ports.await_bytes
        feed = PortFeed(scenario, simulator, scenario.interval_ns, clock, ports, log)
        with feed.connected(), ports:
            pilot = LoggedPilot(scenario, log)
            flight = BenchFlight(scenario, job.factory, pilot, feed, bench=bench)
            return dataclasses.replace(_fly(flight, job, "emulated", kept), folder=kept)


def _rehearsed(bench: Bench, scenario: str, setup: Setup) -> list[tuple[str, ...]]:
    """Each emulated receiver's commands: the reset, and its port's own if no live run uses them."""
    is_live = any(plan.source == "live" for plan in bench.plans.values())
    own = [None, None] if is_live or not bench.ports else [port.commands for port in bench.ports]
    return [(*bench.plan(scenario).reset, *setup.commands(commands)) for commands in own]


def _replayed(bench: Bench, folder: Path, truth: Path, job: Job[_Judged]) -> BenchRun[_Judged]:
    header, schedule = read_header(folder, job.scenario), read_schedule(folder)
    scenario = _scenario(header, job.parameters)
    if not len(schedule):
        raise InputError(f"{folder}: the receivers sent nothing in this run")
    # A receiver's last logs are those of the last epoch, which may seem a little early.
    epochs = round(schedule[-1, 0] / scenario.interval_ns) + 1
    if cut_off := epochs < scenario.epochs:
        whole = int(schedule[-1, 0]) // scenario.interval_ns + 1
        scenario = dataclasses.replace(scenario, duration=whole * scenario.receiver.interval)
    feed = RecordedFeed(read_arrivals(folder, schedule), truth)
    flight = BenchFlight(scenario, job.factory, RecordedPilot(scenario, folder), feed)
    with _output_folder(bench, f"{job.scenario}-replay") as out:
        run = _fly(flight, job, "recorded" if header.source == "live" else "emulated", out)
        then, now = folder / _ESTIMATES_FILE, out / _ESTIMATES_FILE
        repeated = filecmp.cmp(then, now, shallow=False) if then.is_file() else None
    inputs = _inputs(folder, truth)
    return dataclasses.replace(
        run, folder=folder, inputs=inputs, cut_off=cut_off, repeated=repeated
    )


@contextmanager
def _output_folder(bench: Bench, name: str) -> Iterator[Path]:
    """It outlasts the block only if the bench file names a folder for logs."""
    with tempfile.TemporaryDirectory() as scratch:
        yield new_folder(bench.logs or Path(scratch), name)


def _inputs(folder: Path, truth: Path) -> tuple[Path, ...]:
    names = HEADER_FILE, *RECEIVER_FILES, ARRIVALS_FILE, GUIDANCE_FILE
    return (*(folder / name for name in names if (folder / name).is_file()), truth)


def _fly(
    flight: BenchFlight, job: Job[_Judged], source: str, folder: Path | None
) -> BenchRun[_Judged]:
    """Spacecraft 0's estimates are written to `folder`, if there is one."""
    first_solutions = [math.inf, math.inf]
    with ExitStack() as stack:
        write = stack.enter_context(state_files(folder, truth=False)) if folder else None
        latest: list[Instance] = []

        def chunks() -> Generator[Run, None, None]:
            for run in flight.chunks(_CHUNK_SECONDS, job.progress):
                latest[:] = flight.instances(run)
                if write:
                    write(latest[0])
                for index, instance in enumerate(latest):
                    first_solutions[index] = min(first_solutions[index], _first_solution(instance))
                latest.extend(filter(None, [_understated(run, instance) for instance in latest]))
                yield dataclasses.replace(run, outputs={FLIGHT: run.outputs[FLIGHT]})

        # Closed at once on an error, so that the software under test is.
        flown = job.judge(
            stack.enter_context(closing(chunks())), job.parameters, lambda run: latest
        )
    receipts = tuple(host.receipt for host in flight.hosts)
    return BenchRun(
        flight=flown,
        source="emulated" if any(receipt.emulated for receipt in receipts) else source,
        receipts=receipts,
        first_solution=max(first_solutions),
    )


def _first_solution(instance: Instance) -> float:
    given_ns = instance.outputs.emitted_ns[instance.outputs.status >= nav.Status.ABSOLUTE]
    return (
        (int(given_ns[0]) - instance.reference.start_ns) / SECOND_NS if len(given_ns) else math.inf
    )


def _understated(run: Run, flying: Instance) -> Instance | None:
    """A real receiver's noise cannot be raised, so a shadow's modelled noise is lowered."""
    index = flying.reference.spacecraft
    if index not in run.outputs.get(UNDERSTATED, {}):
        return None
    factors = [run.settings[name][index].noise_factor for name in (FLIGHT, UNDERSTATED)]
    return Instance(
        run.outputs[UNDERSTATED][index],
        dataclasses.replace(flying.reference, noise_excess=factors[0] / factors[1] - 1),
        float_only=run.outputs.get(_UNDERSTATED_FLOAT, {}).get(index),
        pair=UNDERSTATED,
    )
