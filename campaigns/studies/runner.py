"""Running the cases, in local processes or on a Dask cluster, with the same results."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing

from campaigns.studies.job import Job, Outcome, run_job
from campaigns.studies.store import CaseStore
from verification import InputError

_Finished = Generator[tuple[int, Outcome], None, None]
_CONNECTION_SECONDS = 10
_WORKER_SECONDS = 300
_NICENESS = 10


def run_jobs(
    jobs: Sequence[Job],
    store: CaseStore,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    niceness: int = _NICENESS,
) -> tuple[list[Outcome], int]:
    """Each job's outcome, in order, and how many of them came from the store."""
    outcomes = {index: kept for index, job in enumerate(jobs) if (kept := store.get(job.key))}
    reused = len(outcomes)
    waiting = {index: job for index, job in enumerate(jobs) if index not in outcomes}
    progress(reused, len(jobs))
    if waiting:
        finished = _on_dask(waiting, scheduler) if scheduler else _locally(waiting, niceness)
        with closing(finished):
            for index, outcome in finished:
                store.put(jobs[index].key, outcome)
                outcomes[index] = outcome
                progress(len(outcomes), len(jobs))
    # Other software may rest on files that its hash does not cover, such as a rebuilt library.
    store.forget(job.key for job in jobs if job.software.sha256)
    return [outcomes[index] for index in range(len(jobs))], reused


def _locally(jobs: Mapping[int, Job], niceness: int) -> _Finished:
    """Each process is a pool of its own, so one that dies takes only its own case with it."""
    waiting = sorted(jobs, reverse=True)
    idle = [_process(niceness) for _ in range(min(_cores(), len(jobs)))]
    running: dict[Future[Outcome], tuple[int, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                index, process = waiting.pop(), idle.pop()
                running[process.submit(run_job, jobs[index])] = index, process
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index, process = running.pop(future)
                try:
                    outcome = future.result()
                except BrokenProcessPool:
                    process.shutdown()
                    outcome, process = Outcome(crash="its process died"), _process(niceness)
                idle.append(process)
                yield index, outcome
    finally:
        for process in (*idle, *(process for _, process in running.values())):
            process.shutdown(wait=not running)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _process(niceness: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), _prepare_process, (niceness,)
    )


def _prepare_process(niceness: int) -> None:
    """Yield to scenarios that cannot be split, and never outlive a parent that was killed."""
    if hasattr(os, "nice"):
        os.nice(niceness)

    def follow_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def _on_dask(jobs: Mapping[int, Job], address: str) -> _Finished:
    """Dask gives a dead worker's case to another, and gives up on one that kills several."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'navrvm[dask]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECTION_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler at {address}: {error}") from None
    with client:
        futures = {client.submit(run_job, job, pure=False): index for index, job in jobs.items()}
        while futures:
            try:
                finished = distributed.wait(list(futures), _WORKER_SECONDS, FIRST_COMPLETED).done
            except TimeoutError:
                if not client.nthreads():
                    raise InputError(f"--scheduler: {address} has no workers") from None
                continue
            for future in finished:
                try:
                    outcome = future.result()
                except Exception as error:
                    outcome = Outcome(crash=repr(error))
                yield futures.pop(future), outcome
