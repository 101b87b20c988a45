import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from campaigns.plugin.once import Once


def test_workers_that_ask_at_the_same_time_share_one_result(tmp_path):
    calls = []

    def work():
        calls.append(1)
        time.sleep(0.05)
        return {"value": len(calls)}

    with ThreadPoolExecutor(3) as workers:
        results = list(workers.map(lambda _: Once(tmp_path)("T.8.1/day", work), range(3)))
    assert results == [{"value": 1}] * 3
    assert Once(tmp_path)("T.8.2", work) == {"value": 2}


def test_work_of_one_name_is_told_apart_by_the_further_arguments(tmp_path):
    once = Once(tmp_path)
    assert once("T.6.1", lambda: 1, "flight") == 1
    assert once("T.6.1", lambda: 2, "sweep") == 2
    assert once("T.6.1", lambda: 3, "flight") == 1


def test_a_failure_fails_every_test_without_being_run_again(tmp_path):
    calls = []

    def work():
        calls.append(1)
        raise ZeroDivisionError("in the filter")

    for _ in range(2):
        with pytest.raises(pytest.fail.Exception, match=r"T\.3\.1 did not run.*in the filter"):
            Once(tmp_path)("T.3.1", work)
    assert len(calls) == 1
