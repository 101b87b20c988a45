"""Having the real receivers for one run, and capturing their bytes under the live sky."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml
from filelock import FileLock

from campaigns.bench.bench_file import Bench
from campaigns.bench.clocks import WallClock
from campaigns.bench.ports import BenchFault, Ports, reset_receivers
from campaigns.bench.run_folder import Header, RunWriter, new_folder
from campaigns.record.arrays import SECOND_NS, nanoseconds
from campaigns.recordings.manifest import USER_MANIFEST_NAME
from verification import write_atomically

_SKY_INTERVAL = 1.0


@contextmanager
def live_session(
    bench: Bench, header: Header, duration: float, show: Callable[[str], None]
) -> Iterator[RunWriter]:
    """Waits for any other run on this bench, resets the receivers if asked, and opens the logs."""
    assert bench.logs is not None
    plan = bench.plan(header.scenario)
    try:
        bench.logs.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BenchFault(f"{bench.logs}: cannot hold the logs: {error.strerror}") from None
    with FileLock(bench.logs / ".lock"):
        if plan.reset:
            reset_receivers(bench.ports, plan.reset, plan.reset_time)
        folder = new_folder(bench.logs, header.scenario)
        show(f"{header.scenario}: live for {duration / 60:.0f} min, logging to {folder}")
        try:
            with RunWriter(folder, header) as log:
                yield log
        except BenchFault as fault:
            raise BenchFault(f"{fault}. All that was received is in {folder}") from None


def capture_sky(
    bench: Bench, scenario: str, show: Callable[[str], None], progress: Callable[[int, int], None]
) -> Path:
    """Log both receivers into a folder that is a data folder, with its own manifest."""
    plan, clock = bench.plan(scenario), WallClock()
    with live_session(bench, Header(scenario, "live", False, {}), plan.duration, show) as log:
        manifest = {"format": 1, "recordings": [dict(plan.manifest_entry)]}
        write_atomically(log.folder / USER_MANIFEST_NAME, yaml.safe_dump(manifest, sort_keys=False))
        with Ports(bench.ports, _SKY_INTERVAL, bench.silence, clock, log) as ports:
            clock.start()
            end_ns, now_ns = nanoseconds(plan.duration), 0
            while now_ns < end_ns:
                clock.wait(end_ns)
                now_ns, _ = ports.drain(end_ns)
                progress(now_ns // SECOND_NS, end_ns // SECOND_NS)
    return log.folder
