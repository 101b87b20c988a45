import dataclasses
import functools
from types import SimpleNamespace

import numpy as np
import pytest

import nav
from campaigns.record.outputs import Recorder
from campaigns.testbed import load_scenario, simulate

SECOND = 10**9


@functools.cache
def _tape():
    calls = []

    class Taped(nav.Navigation):
        def __init__(self, delegate, settings):
            super().__init__(delegate, settings)
            self.calls = calls if settings.spacecraft == 0 else []

        def receive(self, packet, now_ns):
            self.calls += [(now_ns, each) for each in nav.FrameReader().feed(packet)]
            super().receive(packet, now_ns)

    quiet = {"duration": "20 min", "settling": 0, "shadows": None, "probes": None}
    run = simulate(load_scenario("T.3.1", overrides=quiet), Taped)
    return SimpleNamespace(calls=calls, truth=run.truth, settings=run.settings["flight"][0])


class Player:
    """Plays twenty minutes of one spacecraft's packets, altered at will, into a new instance."""

    def __init__(self):
        tape = _tape()
        self.calls, self.truth, self.settings = list(tape.calls), tape.truth, tape.settings

    @property
    def design(self):
        return {
            name: getattr(self.settings, name)
            for name in ("local_lever_arm_body", "remote_lever_arm_body")
        }

    def time_ns(self, epoch):
        return int(self.truth.time_ns[epoch])

    def epoch_of(self, time_ns):
        return round((time_ns - self.time_ns(0)) / (10 * SECOND))

    def insert(self, now_ns, packet):
        self.calls = sorted([*self.calls, (now_ns, packet)], key=lambda call: call[0])

    def command(self, epoch, sequence=1, **settings):
        now_ns = self.time_ns(epoch) - SECOND
        self.insert(now_ns, nav.Telecommand(now_ns, sequence, settings))

    def alter(self, change, remote):
        """`change(epoch, observations)` edits one receiver's observations in place."""

        def altered(packet):
            if not isinstance(packet, nav.GnssMeasurements):
                return packet
            observations = packet.observations.copy()
            change(self.epoch_of(packet.time_ns), observations)
            return nav.GnssMeasurements(packet.time_ns, observations)

        for place, (now_ns, packet) in enumerate(self.calls):
            if remote and isinstance(packet, nav.Crosslink):
                members = tuple(map(altered, packet.packets))
                self.calls[place] = now_ns, dataclasses.replace(packet, packets=members)
            elif not remote:
                self.calls[place] = now_ns, altered(packet)

    def play(self, settings=None, **changes):
        recorder = Recorder()
        navigation = nav.Navigation(recorder, (settings or self.settings).changed(**changes))
        end = (self.time_ns(-1) + 5 * SECOND, None)
        for now_ns, packet in [*self.calls, end]:
            while recorder.wake_ns is not None and recorder.wake_ns <= now_ns:
                recorder.now_ns = recorder.wake_ns
                navigation.wake(recorder.wake_ns)
            recorder.now_ns = now_ns
            if packet is not None:
                navigation.receive(packet, now_ns)
        out = recorder.take()
        rows = np.searchsorted(self.truth.time_ns, out.time_ns)
        states = self.truth.states_ecef[rows]
        relative = out.relative_ecef - (states[:, 1] - states[:, 0])
        channels, channel_ns = out.telemetry.channels, out.telemetry.channel_time_ns
        return SimpleNamespace(
            out=out,
            status=out.status,
            relative_error=np.linalg.norm(relative[:, :3], axis=1),
            absolute_error=np.linalg.norm((out.absolute_ecef - states[:, 0])[:, :3], axis=1),
            count=lambda name: int(out.telemetry.counters[-1, nav.Counter[name]]),
            prns=lambda epoch, flag: set(
                channels["prn"][
                    (channel_ns == self.time_ns(epoch)) & (channels["flags"] & flag > 0)
                ].tolist()
            ),
        )


@pytest.fixture
def player():
    return Player()
