import numpy as np

import nav
from campaigns.built_in.memory import filter_memory
from nav.filter import state as s


def with_channels(prns):
    state = filter_memory(nav.Settings())["state"]
    for prn in prns:
        s.open_channel(state, s.PHASE, prn, float(prn), 1.0)
    root = np.random.default_rng(0).normal(size=(state["size"],) * 2)
    state["covariance"][: len(root), : len(root)] = root @ root.T
    return state


def moments(state, prns):
    """Of the position's x and the given channels, which are nil where tied."""
    pick = np.zeros((1 + len(prns), state["size"]))
    pick[0, 0] = 1
    for row, slot in zip(pick[1:], state["slot"][s.PHASE, prns], strict=True):
        row[slot] = slot != s.TIED
    size = state["size"]
    return pick @ state["mean"][:size], pick @ state["covariance"][:size, :size] @ pick.T


def test_closing_a_channel_shrinks_the_state_and_keeps_the_rest():
    state = with_channels([3, 5, 9, 20])
    before = moments(state, [3, 9, 20])
    s.close_channel(state, s.PHASE, 5)
    assert state["size"] == s.FIRST_CHANNEL + 3
    assert all(map(np.array_equal, moments(state, [3, 9, 20]), before))


def test_a_new_datum_keeps_every_double_difference():
    prns = [3, 5, 9, 20]
    state = with_channels(prns)
    difference = np.eye(5)
    difference[1:, 1] -= 1
    mean, covariance = moments(state, prns)
    expected = difference @ mean, difference @ covariance @ difference.T
    for datum in (9, 20):
        s.change_datum(state, datum)
        mean, covariance = moments(state, prns)
        assert state["slot"][s.PHASE, datum] == s.TIED
        assert np.allclose(difference @ mean, expected[0])
        assert np.allclose(difference @ covariance @ difference.T, expected[1])


def test_with_no_room_left_the_longest_unseen_channel_gives_way():
    room = s.MAX_STATES - s.MOST_PASSING - s.FIRST_CHANNEL
    state = with_channels(range(1, room + 1))
    state["seen"][s.PHASE, 7] = -30.0
    s.open_channel(state, s.CARRIER, 30, 0.0, 1.0)
    assert state["size"] == s.FIRST_CHANNEL + room
    assert state["slot"][s.PHASE, 7] == s.CLOSED
