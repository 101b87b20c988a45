from campaigns.progress import ProgressLines


def test_time_left_ignores_work_that_an_earlier_run_did():
    lines, times = [], iter([0, 0, 10, 60, 70, 300])
    progress = ProgressLines("T.6.1", "cases", lines.append, lambda: next(times))
    for done in (10, 11, 12, 13, 24):
        progress(done, 24)
    assert lines == ["T.6.1: 12 of 24 cases, about 6 min left"]
