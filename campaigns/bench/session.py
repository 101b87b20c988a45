"""Having the real receivers for one run, and capturing their bytes under the live sky."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml
from filelock import FileLock

import nav
from campaigns.bench.bench_file import Bench
from campaigns.bench.clocks import Clock, WallClock
from campaigns.bench.commands import ALMANAC, EPHEMERIDES, Setup, cleared
from campaigns.bench.console import BenchFault, reset_receivers
from campaigns.bench.ports import Ports
from campaigns.bench.run_folder import Header, RunWriter, new_folder
from campaigns.bench.vigil import Vigil
from campaigns.record.arrays import SECOND_NS, nanoseconds
from campaigns.recordings.manifest import USER_MANIFEST_NAME
from verification import write_atomically

_SKY = Setup(interval=1.0, cutoff=nav.Settings.profile("ground").elevation_mask)


@contextmanager
def live_session(
    bench: Bench,
    header: Header,
    duration: float,
    setup: Setup,
    clock: Clock,
    show: Callable[[str], None],
) -> Iterator[tuple[RunWriter, Ports]]:
    """Waits for any other run on this bench, and resets the receivers if asked.

    Gives the logs, and the ports, which are still to be opened.
    """
    assert bench.logs is not None
    plan = bench.plan(header.scenario)
    try:
        bench.logs.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BenchFault(f"{bench.logs}: cannot hold the logs: {error.strerror}") from None
    with FileLock(bench.logs / ".lock"):
        if cleared(plan.reset) & {ALMANAC, EPHEMERIDES} == {ALMANAC}:
            show(f"{header.scenario}: its reset leaves the ephemerides: add FRESET GPSEPHEM")
        wait = reset_receivers(bench.ports, plan.reset, plan.reset_time, bench.silence)
        folder = new_folder(bench.logs, header.scenario)
        show(f"{header.scenario}: live for {duration / 60:.0f} min, logging to {folder}")
        try:
            with RunWriter(folder, header) as log:
                yield log, Ports(bench.ports, setup, bench.silence, clock, log, wait)
        except BenchFault as fault:
            raise BenchFault(f"{fault}. All that was received is in {folder}") from None


def capture_sky(
    bench: Bench, scenario: str, show: Callable[[str], None], progress: Callable[[int, int], None]
) -> Path:
    """Log both receivers into a folder that is a data folder, with its own manifest."""
    plan, clock = bench.plan(scenario), WallClock()
    header = Header(scenario, "live", False, {})
    with live_session(bench, header, plan.duration, _SKY, clock, show) as (log, ports):
        manifest = {"format": 1, "recordings": [dict(plan.manifest_entry)]}
        write_atomically(log.folder / USER_MANIFEST_NAME, yaml.safe_dump(manifest, sort_keys=False))
        with ports:
            clock.start()
            _listen(bench, ports, clock, nanoseconds(plan.duration), progress)
    return log.folder


def _listen(
    bench: Bench, ports: Ports, clock: Clock, end_ns: int, progress: Callable[[int, int], None]
) -> None:
    decoders = [nav.NovatelDecoder() for _ in bench.ports]
    vigils = [Vigil(index, decoder, bench, _SKY.interval) for index, decoder in enumerate(decoders)]
    now_ns, usable_ns, sizes = 0, [0, 0], [0, 0]
    while now_ns < end_ns:
        clock.wait(end_ns)
        now_ns, arrivals = ports.drain(end_ns)
        for elapsed_ns, index, data in arrivals:
            sizes[index] += len(data)
            for packet in decoders[index].feed(data):
                if isinstance(packet, nav.GnssMeasurements) and len(packet.observations):
                    usable_ns[index] = elapsed_ns
        for index, vigil in enumerate(vigils):
            vigil.check(now_ns, usable_ns[index], sizes[index])
        progress(now_ns // SECOND_NS, end_ns // SECOND_NS)
