"""Running the cases, in local processes or on a Dask cluster, with the same results."""

import dataclasses
import multiprocessing
import os
import threading
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from typing import Self

from campaigns.studies.job import Job, Outcome, run_job
from campaigns.studies.store import Store
from campaigns.testbed.running import Progress
from verification import InputError

_Finished = Generator[tuple[int, Outcome], None, None]
_CONNECTION_SECONDS = 10
_WORKER_SECONDS = 300
_NICENESS = 10


def silent(done: int, total: int) -> None:
    pass


class Runner:
    """Flies what the store lacks. Its processes last from one `run` to the next."""

    def __init__(
        self,
        store: Store,
        scheduler: str | None = None,
        niceness: int = _NICENESS,
        processes: int | None = None,
    ) -> None:
        self._store, self._scheduler, self._niceness = store, scheduler, niceness
        self._processes = processes or _cores()
        self._idle: list[ProcessPoolExecutor] = []
        self._of_other_software: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        while self._idle:
            self._idle.pop().shutdown(wait=not failure)
        # Other software may rest on files that its hash does not cover, such as a rebuilt library.
        if not failure:
            self._store.forget(self._of_other_software)

    def run(self, jobs: Sequence[Job], progress: Progress = silent) -> list[Outcome]:
        """Each job's outcome, in order."""
        keys = [job.key for job in jobs]
        self._of_other_software |= {
            keys[n] for n, job in enumerate(jobs) if not job.software.is_own
        }
        outcomes = {
            index: dataclasses.replace(kept.value, made=kept.made)
            for index, key in enumerate(keys)
            if (kept := self._store.get(key))
        }
        waiting = {index: job for index, job in enumerate(jobs) if index not in outcomes}
        progress(len(outcomes), len(jobs))
        if waiting:
            address = self._scheduler
            finished = _on_dask(waiting, address) if address else self._locally(waiting)
            with closing(finished):
                for index, outcome in finished:
                    # A crash's cause may have been the machine, and a file may have been edited.
                    if not outcome.crash and jobs[index].key == keys[index]:
                        self._store.put(keys[index], outcome)
                    outcomes[index] = outcome
                    progress(len(outcomes), len(jobs))
        return [outcomes[index] for index in range(len(jobs))]

    def _locally(self, jobs: Mapping[int, Job]) -> _Finished:
        """Each process is a pool of its own, so one that dies takes only its own case with it."""
        waiting = sorted(jobs, reverse=True)
        running: dict[Future[Outcome], tuple[int, ProcessPoolExecutor]] = {}
        try:
            while waiting or running:
                while waiting and len(running) < self._processes:
                    process = self._idle.pop() if self._idle else _process(self._niceness)
                    index = waiting.pop()
                    running[process.submit(run_job, jobs[index])] = index, process
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    index, process = running.pop(future)
                    try:
                        outcome = future.result()
                        self._idle.append(process)
                    except BrokenProcessPool:
                        process.shutdown()
                        outcome = Outcome(crash="its process died")
                    yield index, outcome
        finally:
            for _, process in running.values():
                process.shutdown(wait=False)


def run_jobs(
    jobs: Sequence[Job],
    store: Store,
    scheduler: str | None = None,
    progress: Progress = silent,
    niceness: int = _NICENESS,
) -> tuple[list[Outcome], int]:
    """One batch: each job's outcome, and how many of them came from the store.

    The example project of release 0.1.0 calls this.
    """
    with Runner(store, scheduler, niceness) as runner:
        outcomes = runner.run(jobs, progress)
    return outcomes, sum(outcome.made is not None for outcome in outcomes)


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
