import pytest

import nav
from nav.interface.queue import Admission, Queue

S = 10**9
T = 1_400_000_000 * S


@pytest.fixture
def queue():
    return Queue(nav.Settings(), T - S)


def test_paired_epoch_waits_for_the_local_buffer_and_a_lone_one_for_the_remote(queue):
    queue.add_reception(0, (T, "local"), T)
    assert queue.due_ns() == T + 4 * S
    queue.add_reception(1, (T + 9_000_000, "remote"), T + S)
    assert queue.due_ns() == T + 2 * S
    epoch = queue.release(T + 2 * S)
    assert (epoch.time_ns, epoch.local[1], epoch.remote[1]) == (T, "local", "remote")


def test_epochs_leave_in_order_of_time(queue):
    for tag in (T + S, T, T + 2 * S):
        assert queue.add_reception(0, (tag, None), T + 2 * S) is Admission.TAKEN
    assert [queue.release(T + 9 * S).time_ns for _ in range(3)] == [T, T + S, T + 2 * S]


def test_an_epoch_is_made_up_when_measurements_stop(queue):
    queue.add_reception(0, (T, None), T)
    queue.release(T + 4 * S)
    assert queue.due_ns() == T + 14 * S
    assert queue.release(T + 14 * S).local is None


@pytest.mark.parametrize("tag", [T, T - 10 * S, T + 10 * S], ids=["repeat", "late", "future"])
def test_bad_time_tags(queue, tag):
    queue.add_reception(0, (T, None), T)
    assert queue.add_reception(0, (tag, None), T + S) is Admission.BAD_TIME


def test_impulses_come_with_the_epoch_after_them(queue):
    for spacecraft, offset in ((0, -1), (1, -2), (0, 3)):
        queue.add_manoeuvre(spacecraft, nav.Manoeuvre(T + offset, (1.0, 0, 0)), T - S)
    queue.add_manoeuvre(0, nav.Manoeuvre(T - 1, (2.0, 0, 0)), T - S)
    assert queue.release(T + 4 * S).burns == [
        (0, nav.Manoeuvre(T - 1, (2.0, 0, 0))),
        (1, nav.Manoeuvre(T - 2, (1.0, 0, 0))),
    ]
    late = nav.Manoeuvre(T, (1.0, 0, 0))
    assert queue.add_manoeuvre(0, late, T + 4 * S) is Admission.BAD_TIME


def test_an_arc_comes_with_every_epoch_that_it_spans_even_if_heard_of_late(queue):
    queue.release(T + 4 * S)
    arc = nav.Manoeuvre(T - 5 * S, (1.0, 0, 0), 20.0)
    assert queue.add_manoeuvre(1, arc, T + 4 * S) is Admission.TAKEN
    assert [queue.release(T + 4 * S).burns for _ in range(3)] == [[(1, arc)], [(1, arc)], []]


def test_size_is_bounded(queue):
    plans = [queue.add_manoeuvre(0, nav.Manoeuvre(T + k, (1.0, 0, 0)), T) for k in range(2000)]
    receptions = [queue.add_reception(1, (T + k, None), T) for k in range(2000)]
    assert (plans.count(Admission.TAKEN), plans[-1]) == (1024, Admission.FULL)
    assert (receptions.count(Admission.TAKEN), receptions[-1]) == (512, Admission.FULL)
