import math

import numpy as np
import pytest

import nav


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"gate": -1}, "gate must be a number from 1"),
        ({"gate": math.nan}, "gate must be"),
        ({"joseph_form": 1}, "true or false"),
        ({"leap_seconds": 18.5}, "whole number"),
        ({"local_lever_arm_body": "abc"}, "local_lever_arm_body"),
        ({"gaet": 3}, "unknown setting 'gaet'"),
        ({"spacecraft": 1}, "cannot change in flight"),
        ({"mode": "party"}, "standby, transfer"),
    ],
)
def test_one_bad_value_refuses_the_whole_command(player, settings, cause):
    player.command(60, integer_resolution=False, **settings)
    result = player.play()
    answer = result.out.acknowledgements[-1][1]
    assert not answer.accepted
    assert cause in answer.reason
    assert result.status[-1] == nav.Status.FIXED


@pytest.mark.parametrize(
    "settings",
    [
        {"joseph_form": False},
        {"lever_arm_mode": "estimated", "lever_arm_sigma": 0.003},
        {"leap_seconds": 19, "ut1_minus_utc": 0.9},
        {"polar_motion_x": 0.0, "gravity_degree": 40, "gate": 30},
        {"mode": "science", "role": "deputy"},
    ],
)
def test_commands_do_not_interrupt(player, settings):
    player.command(60, **settings)
    result = player.play()
    assert result.out.acknowledgements[-1][1].settings == settings
    assert (result.status[30:] == nav.Status.FIXED).all()
    assert result.relative_error[30:].max() < 0.015
    assert result.count("SLIP_DETECTED") == result.count("MANOEUVRE_DETECTED") == 0


def test_integer_resolution_goes_off_and_on(player):
    player.command(40, 1, integer_resolution=False)
    player.command(80, 2, integer_resolution=True)
    status = player.play().status
    assert (status[40:80] == nav.Status.FLOAT).all()
    assert (status[81:] == nav.Status.FIXED).all()


def test_a_repeated_command_is_answered_but_not_applied_again(player):
    player.command(40, 1, integer_resolution=False)
    player.command(50, 2, integer_resolution=True)
    player.command(60, 1, integer_resolution=False)
    result = player.play()
    assert [answer.sequence for _, answer in result.out.acknowledgements[-3:]] == [1, 2, 1]
    assert result.status[-1] == nav.Status.FIXED


def test_what_was_learnt_of_the_lever_arms_is_kept_once_they_are_considered(player):
    player.command(80, lever_arm_mode="considered")
    arms = player.play(lever_arm_mode="estimated").out.telemetry.lever_arms_body
    assert not np.allclose(arms[79], arms[0], atol=1e-5)
    assert (arms[80:] == arms[79]).all()


def test_a_new_lever_arm_moves_the_centre_of_mass_and_not_the_antenna(player):
    player.command(60, remote_lever_arm_body=np.add(player.settings.remote_lever_arm_body, 0.1))
    result = player.play()
    assert result.relative_error[60] == pytest.approx(0.1 * math.sqrt(3), abs=0.015)
    assert result.status[60] == nav.Status.FIXED
    assert not result.out.flags[60]
