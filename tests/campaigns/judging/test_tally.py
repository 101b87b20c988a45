import math

import numpy as np
import pytest

from campaigns.judging.tally import Tally

STEP = 10.0


def masks(*patterns):
    return [np.array([mark == "x" for mark in pattern]) for pattern in patterns]


def figure(statistic, columns, cut):
    """The value after feeding the columns in pieces of `cut` epochs."""
    tally = Tally()
    time_ns = np.arange(len(columns[0])) * 10_000_000_000
    for start in range(0, len(time_ns), cut):
        statistic(tally, *(column[start : start + cut] for column in (time_ns, *columns)))
    return tally.figures["f"].value if tally.figures else None


@pytest.mark.parametrize("cut", [1, 3, 100])
@pytest.mark.parametrize(
    ("met", "excused", "expected"),
    [
        ("xxxxxxx", ".......", 10),
        ("xx...xx", ".......", 40),
        ("xx...xx", "..xxx..", 10),
        ("xxxxx..", ".......", 30),
        ("..xxxxx", ".......", 30),
        (".......", "xxxxxxx", None),
    ],
)
def test_interval(met, excused, expected, cut):
    def statistic(tally, *columns):
        tally.interval("f", *columns, STEP)

    assert figure(statistic, masks(met, excused), cut) == expected


@pytest.mark.parametrize("cut", [1, 3, 100])
@pytest.mark.parametrize(
    ("start", "met", "void", "expected"),
    [
        (".x.....", ".x.....", ".......", 0),
        (".x.....", "x...xxx", ".......", 30),
        ("x.x.x..", "......x", ".......", 60),  # a new start does not restart the clock
        ("x...x..", ".....x.", "..x....", 20),
        ("x.x....", ".x.....", ".......", 40),  # cut short by the end
        (".....x.", "xxxxx..", ".......", math.inf),
        (".......", "xxxxxxx", ".......", None),
    ],
)
def test_wait(start, met, void, expected, cut):
    def statistic(tally, *columns):
        tally.wait("f", *columns)

    assert figure(statistic, masks(start, met, void), cut) == expected


@pytest.mark.parametrize("cut", [1, 3, 100])
@pytest.mark.parametrize(
    ("met", "counted", "expected"),
    [("....x.x", "xxxxxxx", 40), ("....xxx", "x..xxxx", 20), (".......", "xxxxxxx", math.inf)],
)
def test_time_until(met, counted, expected, cut):
    def statistic(tally, _, *columns):
        tally.time_until("f", *columns, STEP)

    assert figure(statistic, masks(met, counted), cut) == expected


def test_a_percentile_is_never_understated():
    seconds = np.random.default_rng(0).lognormal(-7, 1, 5000)
    value = figure(lambda tally, _, column: tally.percentile("f", column, 0.99), [seconds], 700)
    exact = np.quantile(seconds, 0.99, method="inverted_cdf")
    assert exact <= value <= 1.012 * exact


@pytest.mark.parametrize("statistic", ["largest", "least", "rms"])
def test_one_nan_spoils_the_figure_for_good(statistic):
    values = np.array([1.0, np.nan, 2.0, 0.5])
    value = figure(lambda tally, _, column: getattr(tally, statistic)("f", column, ""), [values], 1)
    assert math.isnan(value)
