"""The ground profile on made-up signals. Real ones are T.8's."""

import numpy as np
import pytest

import nav
from campaigns.record.outputs import Recorder
from nav.models.earth import ellipsoid_height, zenith
from nav.models.ephemeris import SATELLITE, load_ephemeris, transmitter
from nav.models.signal import LIGHT_SPEED, WAVELENGTH, signal_path, troposphere_delay

SITE = np.array([4075580.3, 931854.1, 4801568.3])
BASELINE = np.array([30.0, -20.0, -10.0])


def observations(ephemerides, time_ns, antenna, draw):
    satellite, rows = np.zeros(1, SATELLITE)[0], []
    for ephemeris in ephemerides:
        load_ephemeris(satellite, ephemeris, (0, 0))
        code = 2e7
        for _ in range(3):
            sent = (time_ns - ephemeris.toe_ns) / 1e9 - code / LIGHT_SPEED
            position, clock = transmitter(satellite, sent)
            path = np.array(signal_path(position, tuple(antenna)))
            sine = path @ zenith(tuple(antenna)) / np.linalg.norm(path)
            delay = troposphere_delay(ellipsoid_height(tuple(antenna)), sine)
            code = np.linalg.norm(path) + delay - clock
        if sine > 0.1:
            phase = (code + draw.normal(0, 0.001)) / WAVELENGTH
            rows.append((code + draw.normal(0, 0.2), phase, *[np.nan] * 3, ephemeris.prn, 0))
    return np.array(rows, nav.OBSERVATION)


@pytest.mark.parametrize("speed", [0.0, 1e-3, 0.05])
def test_velocity_is_estimated_and_not_pinned(player, speed):
    ephemerides = {p.prn: p for _, p in player.calls if isinstance(p, nav.Ephemeris)}.values()
    recorder, draw = Recorder(), np.random.default_rng(3)
    navigation = nav.Navigation(recorder, nav.Settings.profile("ground", update_interval=30))
    velocity = speed * np.array([0.0, 0.6, 0.8])
    for ephemeris in ephemerides:
        navigation.receive(ephemeris, player.time_ns(0))
    for seconds in range(0, 900, 30):
        now_ns, offset = player.time_ns(0) + seconds * 10**9, BASELINE + velocity * seconds
        local, remote = (
            nav.GnssMeasurements(now_ns, observations(ephemerides, now_ns, antenna, draw))
            for antenna in (SITE, SITE + offset)
        )
        navigation.receive(local, now_ns)
        navigation.receive(nav.Crosslink(now_ns, 1, (remote,)), now_ns)
        navigation.wake(now_ns + 2 * 10**9)
    estimate = recorder.latest
    assert estimate.status == nav.Status.FIXED
    assert estimate.relative_ecef[:3] == pytest.approx(offset, abs=0.004)
    assert estimate.relative_ecef[3:] == pytest.approx(velocity, abs=2e-5)
    assert estimate.relative_ecef[3:].all()
