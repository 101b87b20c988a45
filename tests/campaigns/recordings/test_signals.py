"""Which signals and components a replay takes, and what it says when it cannot fix."""

import numpy as np
import pytest

import nav
from campaigns.formats.antex import read_antennas
from campaigns.formats.tracks import all_signals
from campaigns.record.axes import local_axes
from campaigns.recordings.diagnosis import explain
from campaigns.recordings.feed import satellite_positions
from campaigns.recordings.signals import describe_signals
from campaigns.recordings.timeline import build_timeline
from verification import InputError

S = nav.Signal
POSITION = (4075580.0, 931853.0, 4801568.0)


@pytest.fixture
def receiver(files):
    def read(*components, extra="", seconds=range(0, 300, 30), name="receiver"):
        """A component is a system's letter, its code and perhaps how many satellites send it."""
        codes = list(dict.fromkeys(component[1:3] for component in components))
        text = files.header(3.04, [kind + code for code in codes for kind in "CLS"], extra)
        for second in seconds:
            rows = {}
            for component in components:
                signal = next(row for row in nav.SIGNALS.values() if row.band == component[1])
                for prn in files.PRNS[: int(component[3:] or 5)]:
                    code = files.values(prn, second)[0]
                    at = 3 * codes.index(component[1:3])
                    row = rows.setdefault(f"{component[0]}{prn:02}", [None] * 3 * len(codes))
                    row[at : at + 3] = (
                        code,
                        code / signal.wavelength,
                        15 if "W" in component else 45,
                    )
            text += files.epoch(3.04, second, rows)
        return files.read(text, name)

    return read


@pytest.fixture
def orbits(files):
    return [files.read(files.navigation(galileo_sources=sources)) for sources in (0, 517)]


@pytest.mark.parametrize(
    ("local", "remote", "chosen"),
    [
        ("G1C G1W G2L3 G2W", "G1W G1C G2W G2L3", "G1 (1C), G2 (2W)"),
        ("G1C G2L3 G2W", "G1C G2L3", "G1 (1C), G2 (2L)"),
        ("G1C G2L G2W", "G1C G2L2 G2X", "G1 (1C), G2 (2W with 2X)"),
        ("G1C G1W", "G1W G5Q", "G1 (1W)"),
        ("G1C E1C E5Q", "E1X E5X E7X", "E1 (1C with 1X), E5a (5Q with 5X)"),
    ],
)
def test_one_component_serves_all_satellites(receiver, orbits, local, remote, chosen):
    timeline = build_timeline(
        [receiver(*local.split()), receiver(*remote.split())], orbits, signals=None
    )
    assert describe_signals(timeline.components) == f"Signals: {chosen}"
    assert {item.packet.system for item in timeline.others} == {
        nav.SIGNALS[s].system for s in timeline.signals
    }
    assert not timeline.warnings


def test_signals_that_cannot_be_used_are_named(receiver, orbits):
    both = [receiver("G1C", "E1C", "E5Q"), receiver("G1C", "G2W", "E1X")]
    assert build_timeline(both, orbits).signals == [S.G1]
    timeline = build_timeline(both, orbits[:1], signals=[S.G1, S.G2, S.E1])
    assert timeline.warnings == [
        "without ephemerides, these are not used: E1",
        "not in every file, and so not used: G2",
    ]
    with pytest.raises(InputError, match=r"none of G5 is in every file: .* has G1, E1, E5a"):
        build_timeline(both, orbits, signals=[S.G5])
    with pytest.raises(InputError, match="no Galileo ephemeris"):
        build_timeline(both, orbits[:1], signals=[S.E1])


def test_an_antennas_other_frequencies_are_referred_to_its_l1_phase_centre(files, receiver, orbits):
    extra = files.label(f"{'':20}CHOKE", "ANT # / TYPE")
    extra += files.label("".join(f"{x:14.4f}" for x in POSITION), "APPROX POSITION XYZ")
    text = files.antex(
        files.antenna("CHOKE", "", {"G01": (0, 0, 90), "G02": (5, -8, 120)}, variation=9)
    )
    antennas = read_antennas(files.save(text, "atx"))
    own = receiver("G1C", "G2L", extra=extra)
    plain, corrected = (
        build_timeline([own], orbits, 7200, None, each) for each in (None, antennas)
    )
    before, after = (
        all_signals(each.epochs[0][plain.start_ns])[[0, 5]] for each in (plain, corrected)
    )

    sight = satellite_positions(plain.feed[0].packet, np.array([plain.start_ns]))[0] - POSITION
    east, north, up = (
        local_axes(np.array([[*POSITION, 0, 0, 0]]), True)[0] @ sight / np.linalg.norm(sight)
    )
    variation = (
        antennas.receiver("CHOKE")
        .calibration(S.G1)
        .variation(np.arccos(up), np.arctan2(east, north))
    )
    shortened = np.array([0, 0.005 * north - 0.008 * east + 0.03 * up])
    metres = (after["carrier_phase"] - before["carrier_phase"]) * [
        nav.SIGNALS[s].wavelength for s in (S.G1, S.G2)
    ]
    assert metres == pytest.approx(shortened - variation, abs=1e-6)
    assert after["pseudorange"] - before["pseudorange"] == pytest.approx(shortened, abs=1e-6)

    mixed = build_timeline([own, receiver("G1C", "G2L")], orbits, 7200, None, antennas)
    assert mixed.warnings[0].startswith("the receivers' antennas are not calibrated")
    assert (
        all_signals(mixed.epochs[0][plain.start_ns])[0]["carrier_phase"]
        == before[0]["carrier_phase"]
    )


def change(place, function, prns=range(99)):
    def edit(second, satellites):
        for name, values in satellites.items():
            if int(name[1:]) in prns:
                values[place] = function(values[place])

    return edit


@pytest.mark.parametrize(
    ("remote", "baseline", "cause"),
    [
        (
            {"edit": change(1, lambda phase: None)},
            1,
            "phase is absent from 100% of the remote file",
        ),
        ({"edit": change(1, lambda phase: -phase)}, 1, "the phase of G1 runs against the code"),
        ({"edit": change(1, lambda phase: phase * 0.19)}, 1, "0.19 times as fast as the code"),
        ({"edit": change(1, lambda phase: (phase, 1))}, 1, "flags a loss of lock on 100%"),
        ({"edit": change(1, lambda phase: (phase, 2))}, 1, "flags a half-cycle ambiguity on 100%"),
        ({"edit": change(0, lambda code: None, [3])}, 1, "too few common satellites: usually 4"),
        ({"edit": change(0, lambda code: None, [3, 7])}, 1, "remote file has fewer than 4"),
        ({"edit": change(3, lambda cn0: 22.0)}, 1, "of the remote file reach the C/N0 floor"),
        (
            {"seconds": (0, 30, 60, 240, 270)},
            1,
            "remote file has gaps, with no measurements at 5 of 10",
        ),
        ({}, 40e3, "the baseline of 40.0 km is too long for one frequency"),
    ],
)
def test_why_no_epoch_is_fixed(files, orbits, remote, baseline, cause):
    options = {"seconds": range(0, 300, 30)}
    both = [files.read(files.observations(**each)) for each in (options, options | remote)]
    status = np.full(10, nav.Status.FLOAT)
    timeline, settings = build_timeline(both, orbits), nav.Settings.profile("ground")
    lines = explain(timeline, settings, status, baseline)
    assert [line for line in lines if line.startswith("Why no epoch is fixed") and cause in line]
    assert not explain(timeline, settings, np.full(10, nav.Status.FIXED), baseline)


def test_why_epochs_are_incapable(files):
    own = files.read(files.observations(seconds=range(0, 10_000, 1000)))
    timeline = build_timeline([own], [files.read(files.navigation())])
    (line,) = explain(timeline, nav.Settings(), np.array([1] * 8 + [0] * 2), None)
    assert line.startswith(
        "Why 20% of epochs are incapable: fewer than 4 satellites have a healthy ephemeris and a "
        "clock at 2 of 10 epochs"
    )


def test_epochs_outside_the_common_span_are_not_called_off_the_grid(receiver, orbits):
    both = [receiver("G1C", seconds=range(-30, 61, 10)), receiver("G1C", seconds=(0, 30, 60))]
    assert [text.split(": ")[1] for text in build_timeline(both, orbits).warnings] == [
        "3 epochs outside the span that the files share are left out",
        "4 epochs between the common ones, which come every 30 s, are left out",
    ]
