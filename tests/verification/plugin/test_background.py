"""What happens in threads, pools and child processes."""

import pytest

PREAMBLE = """
import concurrent.futures, ctypes, multiprocessing, multiprocessing.pool, sys, threading, time

FORK = multiprocessing.get_context("fork")

def check():
    assert False, "unheard"

def joined(worker):
    worker.start()
    worker.join()
    return worker

def test_cell(measure, evidence):
    measure("position", 1, "m")
"""
FAILING = {
    "joined(threading.Thread(target=check))": "in a thread: AssertionError: unheard",
    "joined(threading.Thread(target=lambda: 1 / 0))": "ZeroDivisionError",
    "threading.Timer(0.05, check).start()": "unheard",
    "joined(FORK.Process(target=check))": "ended with status 1",
    "joined(FORK.Process(target=check)).close()": "ended with status 1",
    "joined(FORK.Process(target=measure, args=('position', 9, 'm')))": "position is 9 m",
    "joined(FORK.Process(target=lambda: joined(threading.Thread(target=check))))": "unheard",
    "import pickle; pickle.loads(pickle.dumps(measure))('position', 9, 'm')": "position is 9 m",
    "os.wait() if os.fork() else check()": "in a child process",
    "with concurrent.futures.ThreadPoolExecutor() as pool: pool.submit(check)": "nobody read",
    "with concurrent.futures.ProcessPoolExecutor(1, FORK) as pool: pool.map(int, 'x')": "Value",
    "with FORK.Pool(1) as pool: pool.apply_async(int, 'x').wait()": "nobody read",
    "ctypes.CFUNCTYPE(None)(check)()": "unheard",
}
PASSING = [
    "assert joined(FORK.Process(target=check)).exitcode == 1",
    "p = FORK.Process(target=time.sleep, args=(60,)); p.start(); p.terminate(); p.join()",
    "joined(threading.Thread(target=sys.exit))",
    "with pytest.raises(ValueError): list(concurrent.futures.ThreadPoolExecutor().map(int, 'xy'))",
    "with pytest.raises(ValueError), FORK.Pool(1) as pool: pool.map(int, 'xy')",
    "with FORK.Pool(1) as pool: pool.apply(measure, ('position', 2, 'm'))",
]
QUIET = "-W", "ignore"


@pytest.mark.parametrize(("line", "cause"), FAILING.items())
def test_a_failure_out_of_sight_fails_the_cell(project, line, cause):
    project.module(f"{PREAMBLE}    {line}\n")
    run = project.run(*QUIET)
    assert (run.cell()["verdict"], run.process.ret) == ("fail", 1)
    assert cause in run.cell()["reason"]


@pytest.mark.parametrize("line", PASSING)
def test_an_outcome_that_the_test_has_judged_is_its_own(project, line):
    project.module(f"{PREAMBLE}    {line}\n")
    assert project.run(*QUIET).cell()["verdict"] == "pass"


def test_a_child_can_leave_its_scenario_open(project):
    line = "joined(FORK.Process(target=evidence('T.1').leave_open, args=('half done', 'a rig')))"
    project.module(f"{PREAMBLE}    {line}\n")
    cell = project.run().cell()
    assert (cell["verdict"], cell["reason"], cell["closed_by"]) == ("open", "half done", ["a rig"])


def test_a_late_failure_is_laid_on_the_test_that_started_the_thread(project):
    project.suite()
    project.module(
        """
        import threading
        go = threading.Event()
        late = threading.Thread(target=lambda: go.wait() / 0)

        @pytest.mark.scenario("T.2")
        @pytest.mark.verifies("R1.1")
        def test_starts():
            late.start()

        @pytest.mark.scenario("T.1")
        @pytest.mark.verifies("R1.2")
        def test_bystander():
            go.set()
            late.join()
        """,
        one_cell=False,
    )
    assert project.run(*QUIET).verdicts == ["pass", "fail", "pass"]


ASYNC = """
import asyncio

def check():
    assert False, "unheard"

async def failing(seconds=0):
    try:
        await asyncio.sleep(seconds)
    finally:
        check()

async def calling(function, *arguments):
    function(*arguments)

kept = []

def test_cell(measure):
    measure("position", 1, "m")
    async def main():
        loop = asyncio.get_running_loop()
        {line}
        await asyncio.sleep(0.05)
    asyncio.run(main())
"""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("asyncio.create_task(failing())", "unheard"),
        ("kept.append(asyncio.ensure_future(failing()))", "unheard"),
        ("asyncio.create_task(failing(60))", "unheard"),
        ("t = asyncio.create_task(failing()); await asyncio.sleep(0.05); t.cancel()", "unheard"),
        ("await asyncio.wait([asyncio.create_task(failing())])", "unheard"),
        ("kept.append(asyncio.gather(failing()))", "unheard"),
        ("await asyncio.wait([loop.run_in_executor(None, check)])", "unheard"),
        ("loop.call_soon(check)", "unheard"),
        ("asyncio.create_task(calling(int, 'x'))", "ValueError"),
        ("asyncio.create_task(calling(pytest.fail, 'unheard'))", "unheard"),
        ("asyncio.create_task(calling(measure, 'position', 9, 'm'))", "position is 9 m"),
    ],
)
def test_an_asyncio_failure_that_nobody_awaits_fails_the_cell(project, line, cause):
    project.module(ASYNC.format(line=line))
    run = project.run(*QUIET)
    assert (run.cell()["verdict"], run.process.ret) == ("fail", 1)
    assert cause in run.cell()["reason"]


@pytest.mark.parametrize(
    "line",
    [
        "with pytest.raises(AssertionError): await asyncio.create_task(failing())",
        "with pytest.raises(AssertionError): await asyncio.gather(failing(), failing())",
        "with pytest.raises(AssertionError): await asyncio.to_thread(check)",
        "with pytest.raises(TimeoutError): await asyncio.wait_for(asyncio.sleep(60), 0.01)",
        "await asyncio.gather(failing(), return_exceptions=True)",
        "asyncio.create_task(asyncio.sleep(60))",
        "loop.set_exception_handler(lambda *_: None); loop.call_soon(check)",
    ],
)
def test_an_asyncio_outcome_that_the_test_has_judged_is_its_own(project, line):
    project.module(ASYNC.format(line=line))
    assert project.run(*QUIET).cell()["verdict"] == "pass"
