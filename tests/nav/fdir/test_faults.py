"""Faults put into recorded packets, at epoch 60 of 120."""

import dataclasses

import numpy as np
import pytest

import nav
from campaigns.built_in.memory import filter_memory
from nav.fdir.monitor import monitor_residual

FIXED, RESET = nav.ChannelFlag.FIXED, nav.ChannelFlag.RESET
CYCLES_IN_A_MILLISECOND = 1_575_420


def add_phase(player, cycles_by_prn, remote, until=1000):
    def change(epoch, observations):
        for prn, cycles in cycles_by_prn.items():
            observations["carrier_phase"][observations["prn"] == prn] += cycles * (
                60 <= epoch < until
            )

    player.alter(change, remote)


def assert_right_whenever_fixed(result):
    assert result.relative_error[30:][result.status[30:] == nav.Status.FIXED].max() < 0.015


@pytest.mark.parametrize("remote", [False, True])
@pytest.mark.parametrize("cycles", [1, -1, 0.5])
def test_a_slip_on_any_one_channel_resets_that_channel_alone(player, remote, cycles):
    calls = list(player.calls)
    clean = player.play()
    prns = clean.prns(60, FIXED) & clean.prns(55, FIXED)
    assert prns
    for prn in prns:
        player.calls = list(calls)
        add_phase(player, {prn: cycles}, remote)
        result = player.play()
        assert result.prns(60, RESET) == {prn}
        assert (result.status[30:] == nav.Status.FIXED).all()
        assert_right_whenever_fixed(result)
        assert cycles != 0.5 or prn not in result.prns(65, FIXED)


@pytest.mark.parametrize("seed", range(10))
def test_small_slips_on_every_channel_are_fixed_again_within_a_minute(player, seed):
    cycles = np.random.default_rng(seed).integers(-3, 4, 33)
    add_phase(player, dict(enumerate(cycles)), remote=seed % 2)
    result = player.play()
    assert (result.status[66:] == nav.Status.FIXED).all()
    assert_right_whenever_fixed(result)


def test_a_small_outlier_is_gated_and_resets_nothing(player):
    add_phase(player, {min(player.play().prns(60, FIXED)): 0.22}, remote=True, until=61)
    result = player.play()
    assert (result.count("OUTLIER_REJECTED"), result.count("SLIP_DETECTED")) == (1, 0)


def test_a_slip_flag_or_a_short_lock_time_is_believed(player):
    first, second, *_ = sorted(player.play().prns(60, FIXED))

    def change(epoch, observations):
        if epoch == 60:
            observations["flags"][observations["prn"] == first] = nav.ObservationFlag.LOSS_OF_LOCK
            observations["lock_time"][observations["prn"] == second] = 3.0

    player.alter(change, remote=True)
    assert player.play().prns(60, RESET) == {first, second}


@pytest.mark.parametrize("remote", [False, True])
def test_a_millisecond_step_in_all_phases_is_no_slip(player, remote):
    add_phase(player, dict.fromkeys(range(33), CYCLES_IN_A_MILLISECOND), remote)
    result = player.play()
    assert result.count("SLIP_DETECTED") == 0
    assert result.absolute_error[-1] < 2
    assert_right_whenever_fixed(result)


def test_a_new_ephemeris_issue_is_no_slip(player):
    prn = min(player.play().prns(60, FIXED))
    old = next(p for _, p in player.calls if isinstance(p, nav.Ephemeris) and p.prn == prn)
    new = dataclasses.replace(old, issue=old.issue + 1, af0=old.af0 + 2e-8)  # 6 m
    player.insert(player.time_ns(60), new)
    result = player.play()
    assert result.count("SLIP_DETECTED") == result.count("OUTLIER_REJECTED") == 0


@pytest.mark.parametrize("speed", [5e-4, 2e-3, 0.019, 0.1])
def test_a_planned_impulse_that_never_happens_is_no_slip(player, speed):
    """At 19 mm/s the antenna is one wavelength off after an epoch."""
    player.insert(player.time_ns(59), nav.Manoeuvre(player.time_ns(59) + 1, (speed, 0.0, 0.0)))
    result = player.play(thrust_sigma=0, impulse_size_sigma=0)
    assert result.count("MANOEUVRE_DETECTED") >= 1
    assert result.count("SLIP_DETECTED") == 0
    assert (result.status[30:] == nav.Status.FIXED).all()
    assert result.relative_error[66:].max() < 0.015


@pytest.mark.parametrize("factor", [0.25, 0.5])
def test_noise_is_scaled_back_to_what_it_is(player, factor):
    result = player.play(noise_factor=factor)
    assert result.out.telemetry.phase_noise_scale[-1] * factor == pytest.approx(1, abs=0.25)
    assert result.status[-1] == nav.Status.FIXED
    assert_right_whenever_fixed(result)


def test_noise_comes_from_the_antenna_pattern_without_cn0(player):
    for remote in (False, True):
        player.alter(lambda epoch, observations: observations["cn0"].fill(np.nan), remote)
    result = player.play()
    assert result.out.telemetry.phase_noise_scale[-1] == pytest.approx(1, abs=0.25)
    assert_right_whenever_fixed(result)


def test_an_unhealthy_receiver_is_ignored(player):
    player.calls = [call for call in player.calls if not isinstance(call[1], nav.ReceiverHealth)]
    for epoch, errors in ((60, 1), (63, 0)):
        now_ns = player.time_ns(epoch) - 10**9
        player.insert(now_ns, nav.ReceiverHealth(now_ns, errors))
    result = player.play()
    assert (result.status[60:63] == nav.Status.ABSOLUTE).all()
    assert result.out.flags[61] & nav.Flag.RECEIVER_UNHEALTHY
    assert result.status[64] == nav.Status.FIXED


def test_the_papers_monitor_recovers_by_itself_from_slips_on_every_channel(player):
    add_phase(player, {prn: 1500 + 10 * prn for prn in range(33)}, remote=True)
    result = player.play(fault_isolation=False, adaptive_noise=False)
    assert result.count("RESIDUAL_ALARM") == 1
    assert (result.status[60:] == nav.Status.INCAPABLE).sum() == 1
    assert result.status[-1] == nav.Status.FIXED
    assert result.relative_error[-1] < 0.015


def test_the_monitor_is_quiet_on_gaussian_residuals_and_tracks_their_variance():
    memory = filter_memory(nav.Settings())
    residuals = np.random.default_rng(0).normal(0.3, 1.1, 5000)
    assert not any(monitor_residual(memory["state"], r, memory["tuning"]) for r in residuals)
    assert memory["state"]["monitor_variance"] == pytest.approx(1.21, rel=0.15)
