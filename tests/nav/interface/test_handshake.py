import random

import pytest

import nav
from nav.interface.handshake import Handshake


def word(handshake):
    return handshake.status(nav.Status.FIXED, nav.Flag(0), "deputy")


@pytest.mark.parametrize("seed", range(20))
def test_never_two_deputies_and_agreement_once_the_link_works(seed):
    """Commands on both sides, with messages lost, repeated and reordered."""
    draw = random.Random(seed)
    pair, in_flight = (Handshake(0), Handshake(1)), []
    for _ in range(300):
        side = draw.randrange(2)
        if draw.random() < 0.2:
            pair[side].command(draw.choice([None, *nav.Mode]), draw.choice([None, *nav.Role]))
        in_flight = [*in_flight[-5:], (1 - side, word(pair[side]))]
        if draw.random() < 0.5:
            receiver, status = draw.choice(in_flight)
            pair[receiver].hear(status)
        assert {side.role for side in pair} != {nav.Role.DEPUTY}
    for side in (0, 1, 0):
        pair[1 - side].hear(word(pair[side]))
    assert pair[0].mode == pair[1].mode
    assert {side.role for side in pair} == set(nav.Role)
    assert not any(side.pending for side in pair)


def test_control_is_taken_only_after_the_other_has_let_go():
    chief, deputy = Handshake(0), Handshake(1)
    chief.command(nav.Mode.SCIENCE, nav.Role.DEPUTY)
    assert (chief.role, chief.pending) == (nav.Role.CHIEF, True)
    deputy.hear(word(chief))
    assert (deputy.role, deputy.mode) == (nav.Role.CHIEF, nav.Mode.SCIENCE)
    chief.hear(word(deputy))
    assert (chief.role, chief.pending) == (nav.Role.DEPUTY, False)


def test_a_restarted_spacecraft_does_not_take_control_back():
    survivor, restarted = Handshake(0), Handshake(1)
    survivor.command(None, nav.Role.DEPUTY)
    assert restarted.role == nav.Role.CHIEF
    restarted.hear(word(survivor))
    survivor.hear(word(restarted))
    assert (survivor.role, restarted.role) == (nav.Role.DEPUTY, nav.Role.CHIEF)


@pytest.mark.parametrize(
    ("policy", "as_chief", "as_deputy"),
    [("never", False, False), ("deputy", False, True), ("always", True, True)],
)
def test_each_spacecraft_learns_whether_the_other_may_thrust(policy, as_chief, as_deputy):
    for speaker, expected in ((0, as_chief), (1, as_deputy)):
        pair = Handshake(0), Handshake(1)
        assert pair[1 - speaker].may_thrust("never") == (False, True), "unheard, it may"
        pair[speaker].hear(word(pair[1 - speaker]))
        pair[1 - speaker].hear(pair[speaker].status(nav.Status.FIXED, nav.Flag(0), policy))
        assert pair[speaker].may_thrust(policy)[0] == expected
        assert pair[1 - speaker].may_thrust("never")[1] == expected


def test_a_deputy_may_thrust_before_the_other_has_agreed():
    named = Handshake(0)
    named.command(None, nav.Role.DEPUTY)
    assert named.role != nav.Role.DEPUTY
    assert named.may_thrust("deputy") == (True, True)
