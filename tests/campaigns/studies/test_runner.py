import dataclasses
import os
import subprocess
import sys

import pytest

from campaigns.mission import mission_parameters
from campaigns.software.interface import Software, own_software
from campaigns.studies import runner
from campaigns.studies.job import Job, Outcome, run_job
from campaigns.studies.runner import run_jobs
from campaigns.studies.store import Store
from campaigns.testbed import load_scenario
from verification import InputError


@pytest.fixture(scope="module")
def jobs():
    short = {"duration": "10 min", "settling": "2 min", "shadows": None}
    parameters = dict(mission_parameters())
    return [
        Job(load_scenario("T.3.1", short | {"seed": seed}), own_software(), parameters)
        for seed in range(6)
    ]


@pytest.fixture(scope="module")
def expected(jobs):
    return [untimed(run_job(job)) for job in jobs]


def untimed(outcome):
    assert not outcome.crash
    return {name: each for name, each in outcome.findings.figures.items() if "cpu" not in name}


class Fatal:
    """Ends the process that unpickles it, as a segmentation fault would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_local_processes_give_the_same_figures_and_a_crash_costs_one_case(
    jobs, expected, tmp_path, monkeypatch
):
    monkeypatch.setattr(runner, "_cores", lambda: 1)
    dying = dataclasses.replace(jobs[0], software=Software("dying", Fatal()))
    raising = dataclasses.replace(jobs[0], software=Software("raising", divmod))
    outcomes, _ = run_jobs([dying, raising, *jobs[:2]], Store(tmp_path))
    assert outcomes[0].crash == "its process died"
    assert "TypeError" in outcomes[1].crash
    assert [untimed(outcome) for outcome in outcomes[2:]] == expected[:2]
    assert len(list(tmp_path.iterdir())) == 2


def test_an_interrupted_sweep_resumes(jobs, expected, tmp_path, monkeypatch):
    flown = []

    def in_this_process(self, waiting):
        for index, job in waiting.items():
            flown.append(index)
            yield index, run_job(job)

    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(runner.Runner, "_locally", in_this_process)
    with pytest.raises(KeyboardInterrupt):
        run_jobs(jobs[:3], Store(tmp_path), progress=interrupt)
    (tmp_path / f"{jobs[1].key}.kept").write_text("cut sho")
    outcomes, reused = run_jobs(jobs[:3], Store(tmp_path))
    assert (flown, reused) == ([0, 1, 1, 2], 1)
    assert [untimed(outcome) for outcome in outcomes] == expected[:3]


def test_a_worker_with_other_code_gives_no_figures(jobs):
    assert "other versions" in run_job(dataclasses.replace(jobs[0], code="edited")).crash


def test_dask_gives_the_same_figures_although_a_worker_is_killed(jobs, expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        **options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
    ) as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += ["--nthreads=1", "--host=127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={tmp_path / 'dask'}"]
        workers = [subprocess.Popen([*command, f"--name={name}"]) for name in range(2)]
        killed = []

        def kill_a_busy_worker(done, total):
            busy = [each for each in cluster.scheduler.workers.values() if each.processing]
            if done and busy and not killed:
                killed.append(int(busy[0].name))
                workers[killed[0]].kill()

        try:
            cluster.wait_for_workers(2, timeout=120)
            outcomes, _ = run_jobs(jobs, Store(tmp_path), address, kill_a_busy_worker)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert killed
    assert [untimed(outcome) for outcome in outcomes] == expected


def test_an_address_that_is_none_is_bad_input(jobs, tmp_path):
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="no Dask scheduler at nonsense://"):
        run_jobs(jobs, Store(tmp_path), "nonsense://127.0.0.1:1")


def test_a_finished_sweep_of_other_software_is_not_reused(jobs, tmp_path, monkeypatch):
    monkeypatch.setattr(runner.Runner, "_locally", lambda *_: (each for each in [(0, Outcome())]))
    wrapper = dataclasses.replace(jobs[0], software=Software("exec:run.sh", divmod, "0" * 64))
    for job, reused in ((jobs[0], 1), (wrapper, 0)):
        run_jobs([job], Store(tmp_path))
        assert run_jobs([job], Store(tmp_path))[1] == reused
