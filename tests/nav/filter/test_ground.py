"""The ground profile on made-up signals with multipath. Real ones are T.8's."""

from types import SimpleNamespace

import numpy as np
import pytest

import nav
from campaigns.record.outputs import Recorder
from nav.models.earth import ellipsoid_height, zenith
from nav.models.ephemeris import satellite_record, transmitter
from nav.models.signal import WAVELENGTH, signal_path
from nav.models.troposphere import troposphere_obliquity, zenith_delay
from nav.signals import LIGHT_SPEED

SITE = np.array([4075580.3, 931854.1, 4801568.3])
BASELINE = np.array([30.0, -20.0, -10.0])
INTERVAL, ONSET, END = 5, 600, 900
DIRECTION = np.array([0.0, 0.6, 0.8])
MOTIONS = {
    "lifted 20 cm": lambda t: 0.2 * DIRECTION * (t > 0),
    "lifted 3 cm": lambda t: 0.03 * DIRECTION * (t > 0),
    "sliding 1 cm/s": lambda t: 0.01 * DIRECTION * t,
    "creeping 0.3 mm/s": lambda t: 3e-4 * DIRECTION * t,
    "driven in circles": lambda t: 100 * np.array([0, np.sin(t / 30), 1 - np.cos(t / 30)]),
}


def observations(ephemerides, time_ns, antenna, phases, draw):
    rows = []
    for ephemeris in ephemerides:
        satellite = satellite_record(ephemeris, (0, 0))
        code = 2e7
        for _ in range(3):
            sent = (time_ns - ephemeris.toe_ns) / 1e9 - code / LIGHT_SPEED
            position, clock = transmitter(satellite, sent)
            path = np.array(signal_path(position, tuple(antenna)))
            sine = path @ zenith(tuple(antenna)) / np.linalg.norm(path)
            delay = zenith_delay(ellipsoid_height(tuple(antenna))) * troposphere_obliquity(sine)
            code = np.linalg.norm(path) + delay - clock
        if sine > 0.1:
            swing = time_ns / 1e9 / (40 + ephemeris.prn) + phases[ephemeris.prn]
            phase = (code + draw.normal(0, 0.001) + 0.0015 * np.sin(swing) / sine) / WAVELENGTH
            code += draw.normal(0, 0.2) + 0.3 * np.cos(swing) / sine
            rows.append((code, phase, *[np.nan] * 3, ephemeris.prn, 0))
    return np.array(rows, nav.OBSERVATION)


def highest(rows, count):
    return np.sort(np.sort(rows, order="pseudorange")[:count], order="prn")


def fly(player, path, mover=1, spoil=lambda seconds, rows: rows, **settings):
    ephemerides = {p.prn: p for _, p in player.calls if isinstance(p, nav.Ephemeris)}.values()
    recorder, draw = Recorder(), np.random.default_rng(3)
    profile = nav.Settings.profile("ground", update_interval=INTERVAL, **settings)
    navigation = nav.Navigation(recorder, profile)
    phases, truth = draw.uniform(0, 7, (2, 64)), []
    for ephemeris in ephemerides:
        navigation.receive(ephemeris, player.time_ns(0))
    for seconds in range(0, END, INTERVAL):
        now_ns, antennas = player.time_ns(0) + seconds * 10**9, [SITE, SITE + BASELINE]
        antennas[mover] = antennas[mover] + path(max(seconds - ONSET, 0))
        truth.append(antennas[1] - antennas[0])
        local, remote = (
            nav.GnssMeasurements(now_ns, observations(ephemerides, now_ns, *each, draw))
            for each in zip(antennas, phases, strict=True)
        )
        remote = nav.GnssMeasurements(now_ns, spoil(seconds, remote.observations))
        navigation.receive(local, now_ns)
        navigation.receive(nav.Crosslink(now_ns, 1, (remote,)), now_ns)
        navigation.wake(now_ns + 2 * 10**9)
    out = recorder.take()
    error = out.relative_ecef[:, :3] - truth
    sigma = np.sqrt(np.einsum("nii->ni", out.relative_covariance)[:, :3])
    return SimpleNamespace(
        out=out,
        error=np.linalg.norm(error, axis=1),
        worst_sigmas=np.abs(error / sigma).max(),
        motions=out.telemetry.counters[-1, nav.Counter.MANOEUVRE_DETECTED],
    )


@pytest.mark.parametrize("motion", ["auto", "static"])
def test_still_antennas_average_their_multipath_out(player, motion):
    result = fly(player, lambda t: 0.0, motion=motion)
    assert result.out.status[-1] == nav.Status.FIXED
    assert (result.motions, result.error[-1] < 0.003, result.worst_sigmas < 4) == (0, True, True)


@pytest.mark.parametrize("mover", [0, 1])
@pytest.mark.parametrize("motion", MOTIONS)
def test_a_moved_antenna_is_followed_within_its_sigma(player, motion, mover):
    result = fly(player, MOTIONS[motion], mover)
    assert result.motions > 0
    assert result.worst_sigmas < 6
    assert result.out.status[-1] == nav.Status.FIXED
    assert result.error[-1] < 0.02


def test_a_slide_gets_its_velocity(player):
    result = fly(player, MOTIONS["sliding 1 cm/s"])
    assert result.out.relative_ecef[-1, 3:] == pytest.approx(0.01 * DIRECTION, abs=5e-4)


def test_an_antenna_said_to_move_is_never_taken_for_still(player):
    result = fly(player, lambda t: 0.0, motion="moving")
    assert result.out.relative_covariance[-1, 3, 3] > 0.01**2
    assert result.worst_sigmas < 6


def test_a_lift_that_comes_with_slips_on_every_channel_stays_in_doubt(player):
    def slip(seconds, rows):
        rows["carrier_phase"] += 7 * rows["prn"] * (seconds > ONSET)
        return rows if seconds < ONSET else highest(rows, 5)

    assert fly(player, lambda t: 0.1 * DIRECTION * (t > 0), spoil=slip).worst_sigmas < 6


@pytest.mark.parametrize("row", range(4))  # the others do not check the fifth at all
def test_an_outlier_among_five_codes_is_allowed_for_on_all_of_them(player, row):
    def reflect(seconds, rows):
        rows = highest(rows, 5)
        rows["pseudorange"][row] += 40 * (seconds == 0)
        return rows

    assert fly(player, lambda t: 0.0, spoil=reflect).worst_sigmas < 6


def test_a_baseline_that_right_integers_leave_loose_is_not_called_fixed(player):
    def thin_out(seconds, rows):
        return rows if seconds < ONSET else highest(rows, 5)

    out = fly(player, MOTIONS["driven in circles"], spoil=thin_out, phase_multipath=0.002).out
    sigmas = np.sqrt(np.einsum("nii->n", out.relative_covariance[:, :3, :3]))
    fixed = out.status == nav.Status.FIXED
    assert fixed.any()
    assert sigmas[fixed].max() < 0.05 < sigmas[fixed.argmax() :].max()


@pytest.mark.parametrize("distance", [2, 3, 5])
@pytest.mark.parametrize("axis", range(3))
def test_a_moving_antenna_that_darts_as_its_phases_slip_stays_within_sigma(player, axis, distance):
    def lose_phases(seconds, rows):
        rows["carrier_phase"] += 700 * rows["prn"] * (seconds > ONSET + 100)
        return rows if seconds < ONSET + 50 else highest(rows, 5)

    def path(t):
        return 0.01 * DIRECTION * t + distance * np.eye(3)[axis] * (t > 100)

    assert fly(player, path, spoil=lose_phases).worst_sigmas < 6
