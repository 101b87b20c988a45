import sys

import numpy as np
import pytest

import nav
from campaigns.record.outputs import Recorder
from campaigns.software import SoftwareError
from campaigns.software.in_process import InProcess

NOW = 1_400_000_000 * 10**9


def woken(act, timeout=20.0):
    class Software:
        def __init__(self, delegate, settings):
            self.wake = lambda now_ns: act(delegate)

    recorder = Recorder()
    InProcess(Software, timeout, recorder, nav.Settings()).wake(NOW)
    return recorder


def estimate(state):
    return nav.Estimate(NOW, nav.Status.ABSOLUTE, nav.Flag(0), state, np.eye(6))


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda _: 1 / 0, r"raised ZeroDivisionError.*\n.*test_in_process.py"),
        (lambda _: sys.exit(0), "raised SystemExit"),
        (lambda host: host.on_estimate(estimate(np.zeros(3))), r"shape \(3,\)"),
        (lambda host: host.on_estimate("fixed"), "cannot encode this str"),
        (lambda host: host.on_crosslink("text"), "cannot encode this Transmission"),
        (lambda host: host.on_wake_request(1.5), "cannot encode this TurnEnd"),
    ],
)
def test_what_goes_wrong_is_the_softwares_fault(act, message):
    with pytest.raises(SoftwareError, match=message):
        woken(act)


def test_a_hang_is_broken_off_even_if_the_software_catches_exceptions():
    def stubborn(_):
        while True:
            try:
                sum(range(1000))
            except Exception:
                continue

    with pytest.raises(SoftwareError, match=r"(?s)hung for 0.1 s.*in stubborn"):
        woken(stubborn, timeout=0.1)


def test_an_array_that_is_reused_does_not_rewrite_the_record():
    def reuse(host):
        state = np.ones(6)
        host.on_estimate(estimate(state))
        state[:] = 2

    assert woken(reuse).take().absolute_ecef.tolist() == [[1] * 6]
