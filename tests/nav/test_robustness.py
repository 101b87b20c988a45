"""Seeded property tests: no input makes Navigation raise, grow, or put out an unsound estimate."""

import dataclasses
import gc
import math
import random
import struct
import threading
import tracemalloc
import zlib

import numpy as np
import pytest

import nav
from campaigns.record.outputs import Recorder

ABSURD = [math.nan, math.inf, -math.inf, 0.0, -1.0, 1e-300, 1e300, 1e9, 3e7, 0.5]
ABSURD_INTEGERS = [0, -1, 1, 63, 64, 2**31, 2**63 - 1, -(2**63), 2**70, None, "x"]


class Inspector(nav.NavigationDelegate):
    def __init__(self):
        self.latest = None
        self.count = 0

    def on_estimate(self, estimate):
        states = [(estimate.absolute_ecef, estimate.absolute_covariance)]
        if estimate.relative_ecef is not None:
            states.append((estimate.relative_ecef, estimate.relative_covariance))
        for mean, covariance in states:
            assert np.isfinite(mean).all()
            assert np.isfinite(covariance).all()
            np.linalg.cholesky(covariance)
        self.on_incapable(estimate)

    def on_incapable(self, incapable):
        self.latest = incapable
        self.count += 1

    def on_telemetry(self, telemetry):
        nav.encode(telemetry)


def spoiled(value, draw):
    """The value with one part, at any depth, replaced by something absurd or slightly off."""
    if dataclasses.is_dataclass(value):
        name = draw.choice(dataclasses.fields(value)).name
        return dataclasses.replace(value, **{name: spoiled(getattr(value, name), draw)})
    if isinstance(value, tuple) and value:
        place = draw.randrange(len(value))
        return (*value[:place], spoiled(value[place], draw), *value[place + 1 :])
    if isinstance(value, np.ndarray) and value.dtype.names and len(value):
        value = np.tile(value, draw.choice([1, 1, 9]))
        name = draw.choice(value.dtype.names)
        rows = draw.choice([slice(None), slice(1), slice(None, None, 2)])
        with np.errstate(all="ignore"):
            offset = np.array(draw.choice([*ABSURD, 200.0, 1e4])).astype(value.dtype[name])
            value[name][rows] = value[name][rows] * draw.randrange(2) + offset
        return value
    if isinstance(value, int):
        return draw.choice([*ABSURD_INTEGERS, value + 10**9, value - 10**8])
    return draw.choice([*ABSURD, value * 1.001 if isinstance(value, float) else None])


def resealed(frame, draw):
    """A frame with random payload bytes and a checksum that matches them."""
    body = bytearray(frame[:-4])
    for _ in range(draw.randint(1, 4)):
        body[draw.choice([3, draw.randrange(8, len(body))])] = draw.choice([draw.randrange(256), 1])
    return bytes(body) + struct.pack("<I", zlib.crc32(body))


def extreme_command(draw):
    field = draw.choice(dataclasses.fields(nav.Settings))
    choices = field.metadata.get("bounds") or field.metadata.get("choices") or (True, False)
    value = draw.choice(choices)
    value = (value,) * 3 if isinstance(field.default, tuple) else value
    return nav.Telecommand(0, draw.randrange(1000), {field.name: value})


MISCHIEF = {
    "random bytes": lambda packet, draw: draw.randbytes(draw.randrange(200)),
    "cut frames": lambda packet, draw: nav.encode(packet)[: draw.randrange(40)],
    "resealed frames": lambda packet, draw: resealed(nav.encode(packet), draw),
    "absurd values": spoiled,
    "absurd impulses": lambda packet, draw: nav.Manoeuvre(
        getattr(packet, "time_ns", 0) + 10**10, (draw.choice([*ABSURD, 99.0]), 0.0, 0.0)
    ),
    "extreme settings": lambda packet, draw: extreme_command(draw),
    "not packets": lambda packet, draw: draw.choice([None, 3, "NV", [packet], object()]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("mischief", MISCHIEF)
def test_bad_input_is_survived_and_recovered_from(player, mischief, seed):
    draw, inspector = random.Random(seed), Inspector()
    navigation = nav.Navigation(inspector, player.settings)
    for now_ns, packet in player.calls:
        if player.epoch_of(now_ns) < 50 and draw.random() < 0.3:
            navigation.receive(MISCHIEF[mischief](packet, draw), now_ns)
        navigation.receive(packet, now_ns)
    assert inspector.count > 0
    if mischief != "extreme settings":  # which were commanded, and so stay
        assert inspector.latest.status == nav.Status.FIXED


@pytest.mark.parametrize("seed", range(8))
def test_any_order_with_repeats_and_a_wild_clock(player, seed):
    draw, inspector = random.Random(seed), Inspector()
    navigation = nav.Navigation(inspector, player.settings)
    spread = 10 ** (8 + seed // 2)
    calls = sorted(player.calls * 2, key=lambda call: call[0] + draw.randrange(spread))
    for now_ns, packet in calls:
        if seed % 2 and draw.random() < 0.003:
            navigation.wake(draw.choice([*ABSURD, *ABSURD_INTEGERS, now_ns * 2, now_ns + 10**13]))
        navigation.receive(packet, now_ns)
    assert 0 < inspector.count < 100 * len(calls)


def test_a_flood_does_not_grow_memory(player):
    navigation = nav.Navigation(nav.NavigationDelegate(), player.settings)
    now_ns, empty = player.time_ns(0), np.zeros(0, nav.OBSERVATION)

    def flood(numbers):
        for k in numbers:
            time_ns = now_ns + k
            packets = (
                nav.GnssMeasurements(time_ns, empty),
                nav.Attitude(time_ns, (1.0, 0.0, 0.0, 0.0)),
                nav.Manoeuvre(time_ns + 10**12, (0.0, 0.0, 1e-3)),
            )
            for packet in (*packets, nav.Crosslink(now_ns, 1, packets), nav.Telecommand(0, k, {})):
                navigation.receive(packet, now_ns)

    flood(range(1100))
    tracemalloc.start()
    flood(range(1100, 1400))
    gc.collect()
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 100_000  # the newest attitudes and answers; keeping all would be 400 kB


def test_threads_and_delegates_that_call_back_in(player):
    """Four threads feed the same packets, and every callback calls in again."""
    times, failures = [], []

    class Reentrant(nav.NavigationDelegate):
        def on_estimate(self, estimate):
            times.append(estimate.time_ns)
            waiter = threading.Thread(target=navigation.wake, args=(estimate.time_ns,))
            waiter.start()
            waiter.join(30)
            failures.extend([waiter] * waiter.is_alive())
            navigation.receive(nav.Telecommand(0, len(times), {"gate": 25}), estimate.time_ns)

    navigation = nav.Navigation(Reentrant(), player.settings)
    together = threading.Barrier(4, timeout=60)

    def feed():
        for now_ns, packet in player.calls:
            together.wait()
            navigation.receive(packet, now_ns)

    threads = [threading.Thread(target=feed, daemon=True) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(120)
    assert not failures
    assert times[:118] == player.truth.time_ns[1:119].tolist()


def test_a_delegates_own_error_reaches_the_host_and_loses_nothing(player):
    class Failing(Inspector):
        def on_crosslink(self, frame):
            raise OSError("radio")

    inspector, errors = Failing(), 0
    navigation = nav.Navigation(inspector, player.settings)
    for now_ns, packet in player.calls:
        try:
            navigation.receive(packet, now_ns)
        except OSError:
            errors += 1
    assert errors == 120
    assert inspector.count >= 119


@pytest.mark.parametrize(
    ("parts", "accepted", "rejected"),
    [
        ("whole whole", 2, 0),
        ("whole cut", 1, 1),
        ("whole stub", 1, 1),
        ("noise whole damaged whole", 2, 2),
        ("", 0, 0),
    ],
)
def test_bytes_that_are_no_whole_frame_are_counted(parts, accepted, rejected):
    now_ns = 1_400_000_000 * 10**9
    frame = nav.encode(nav.ReceiverHealth(now_ns, 0))
    kinds = {"whole": frame, "cut": frame[:-1], "stub": frame[:5], "noise": b"noise"}
    kinds["damaged"] = frame[:-1] + b"?"
    navigation = nav.Navigation(recorder := Recorder())
    navigation.receive(b"".join(kinds[part] for part in parts.split()), now_ns)
    navigation.wake(recorder.wake_ns)
    counters = recorder.take().telemetry.counters[-1]
    assert counters[nav.Counter.HEALTH_ACCEPTED] == accepted
    assert counters[nav.Counter.FRAME_REJECTED] == rejected
