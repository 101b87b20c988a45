import re

import numpy as np
import pytest

from verification import InputError

VERSIONS = pytest.mark.parametrize("version", [2.11, 3.04, 4.0])


@VERSIONS
def test_values_and_times_across_a_week_rollover(files, version):
    recording = files.read(files.observations(version, seconds=(0, 59.9963, 60.0042)))
    assert recording.format == f"RINEX {version:.2f} observation"
    offsets = [epoch.time_ns - files.START_NS for epoch in recording.epochs]
    assert offsets == [0, 59_996_300_000, 60_004_200_000]
    first = recording.epochs[0].observations
    assert tuple(first["prn"]) == files.PRNS
    assert list(first[0].tolist()[:4]) == files.values(3, 0)
    assert not recording.warnings


def test_version_2_continues_satellites_and_fields_on_further_lines(files):
    satellites = {f"R{n:02}": [1.0] * 7 for n in range(1, 13)}
    satellites |= {"  5": [None] * 5 + [2.1e7, (1.1e8, 1)], "G 6": [None] * 7}
    types = ["P1", "P2", "L2", "S2", "D2", "C1", "L1"]
    recording = files.read(files.header(2.11, types) + files.epoch(2.11, 0, satellites))
    (row,) = recording.epochs[0].observations
    assert (row["prn"], row["pseudorange"], row["carrier_phase"]) == (5, 2.1e7, 1.1e8)
    assert row["flags"] == 1
    assert np.isnan([row["doppler"], row["cn0"]]).all()
    assert recording.skipped == {
        "observations of other constellations": 12,
        "observations without a pseudorange": 1,
    }


@VERSIONS
def test_indicators_blanks_and_zeros(files, version):
    def edit(second, satellites):
        if second == 0:
            satellites["G03"][1] = (5.0, 4)  # anti-spoofing only
            satellites["G07"][1] = (5.0, 7)
            satellites["G11"][1:] = [0.0, None, None]
            satellites["G19"][:2] = [None, (5.0, 1)]

    first, second = files.read(files.observations(version, (0, 30), edit=edit)).epochs
    assert first.observations[["prn", "flags"]].tolist() == [(3, 0), (7, 3), (11, 0), (28, 0)]
    assert np.isnan(first.observations["carrier_phase"][2])
    assert second.observations["flags"].tolist() == [0, 0, 0, 1, 0]  # 19's flag was kept for it


@VERSIONS
def test_event_records(files, version):
    old = version < 3
    new_types = (
        files.label("     2    L1    C1", "# / TYPES OF OBSERV")
        if old
        else files.label("G    2 L1C C1C", "SYS / # / OBS TYPES")
    )
    text = files.observations(version, (0,))
    text += files.epoch(version, 0, {"G03": [1.0] * 4}, flag=6)
    text += (" " * 28 if old else ">" + " " * 30) + "4  2\n"
    text += files.label("Antenne déplacée", "COMMENT") + new_types
    text += files.epoch(version, 30, {"G03": [5.0, 2.2e7]}, flag=1)
    recording = files.read(text)
    assert recording.skipped == {"event records": 2}
    after = recording.epochs[1].observations
    assert after[["pseudorange", "carrier_phase", "flags"]].tolist() == [(2.2e7, 5.0, 1)]


def test_spacecraft_files_keep_the_civil_phase_under_la_and_strength_as_a_ratio(files):
    text = files.header(2.2, ["L1", "C1", "LA", "SA", "S1"])
    text += files.epoch(2.2, 0, {" 11": [1.0, 2.1e7, 2.0, 100 * 2**0.5, 7.0]})
    (row,) = files.read(text).epochs[0].observations
    assert row["carrier_phase"] == 2.0
    assert row["cn0"] == pytest.approx(40.0, abs=1e-3)


@pytest.mark.parametrize(
    ("version", "unit", "strength", "cn0"),
    [
        (2.11, "", 7.0, np.nan),
        (3.04, "", 7.0, np.nan),
        (3.04, "", 100 * 2**0.5, 40.0),
        (3.04, "DBHZ", 17.0, 17.0),
        (3.04, "DBHZ", 450.0, np.nan),
        (3.04, "AMU", 40.0, np.nan),
    ],
)
def test_only_a_strength_in_dbhz_is_taken_for_cn0(files, version, unit, strength, cn0):
    extra = files.label(unit, "SIGNAL STRENGTH UNIT") * bool(unit)
    text = files.header(version, ["C1", "S1"] if version < 3 else ["C1C", "S1C"], extra)
    recording = files.read(text + files.epoch(version, 0, {"G01": [2.1e7, strength]}))
    assert recording.epochs[0].observations["cn0"][0] == pytest.approx(cn0, abs=1e-3, nan_ok=True)
    assert len(recording.warnings) == (cn0 != strength)


@pytest.mark.parametrize(
    ("version", "record"),
    [
        (3.04, ("G   10   1 L1C", "SYS / SCALE FACTOR")),
        (2.2, ("    10     1    L1", "OBS SCALE FACTOR")),
    ],
)
@pytest.mark.parametrize("joint", ["\n", "", "\n\xef\xbb\xbf"])
def test_a_scale_factor_holds_until_the_next_files_header(files, version, record, joint):
    first = files.observations(version, (0,), files.label(*record)).rstrip()
    scaled, plain = files.read(first + joint + files.observations(version, (30,))).epochs
    assert scaled.observations[0].tolist()[:2] == (
        files.values(3, 0)[0],
        files.values(3, 0)[1] / 10,
    )
    assert list(plain.observations[0].tolist()[:4]) == files.values(3, 30)


@pytest.mark.parametrize(
    ("text", "label", "warning"),
    [
        ("        0.1000        0.0000        0.4500", "ANTENNA: DELTA X/Y/Z", "is not applied"),
        ("        0.0000        0.0000        0.0000", "ANTENNA: DELTA X/Y/Z", None),
        ("G L1C   0.0000        0.0000        0.0000", "ANTENNA: PHASECENTER", None),
        ("G program           source", "SYS / DCBS APPLIED", "corrected for code biases"),
        ("G program           source", "SYS / PCVS APPLIED", "corrected for antenna patterns"),
        ("R program           source", "SYS / PCVS APPLIED", None),
        ("     3", "NEW RECORD", "unknown header record 'NEW RECORD'"),
    ],
)
def test_header_records_that_are_not_applied_are_warned_of(files, text, label, warning):
    warnings = files.read(files.observations(extra=files.label(text, label))).warnings
    assert [warning in each for each in warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("old", "new"), [("SCALE FACTOR", "SCALE FXCTOR"), ("G   10", "G   70"), (" D1C", "    ")]
)
def test_damage_to_a_record_that_every_value_depends_on_is_refused(files, old, new):
    text = files.observations(extra=files.label("G   10   1 L1C", "SYS / SCALE FACTOR"))
    with pytest.raises(InputError, match=r"line [25]: "):
        files.read(text.replace(old, new, 1))


@pytest.mark.parametrize(
    ("label", "before", "after"),
    [("MARKER NAME", "A", "B"), ("SYS / PHASE SHIFT", "G L1C  0.00000", "G L1C  0.25000")],
)
def test_phases_start_afresh_where_joined_files_differ(files, label, before, after):
    parts = zip((0, 30, 60), (before, before, after), strict=True)
    recording = files.read(
        "".join(files.observations(3.04, (s,), files.label(t, label)) for s, t in parts)
    )
    assert [set(epoch.observations["flags"]) for epoch in recording.epochs] == [{0}, {0}, {1}]
    assert f"{label!r} changes" in recording.warnings[0]


def test_version_2s_one_l2_phase_belongs_to_p2_where_there_is_one(files):
    rows = {"G01": [2e7, 2e7, 5.0], "G02": [None, 2e7, 6.0]}
    tracks = files.read(files.header(2.11, ["P2", "C2", "L2"]) + files.epoch(2.11, 0, rows)).tracks
    phases = {
        each.code: np.nan_to_num(rows["carrier_phase"]).tolist() for each, rows in tracks.items()
    }
    assert phases == {"2W": [5.0], "2X": [0.0, 6.0]}


def test_half_wavelength_satellites_are_flagged(files):
    extra = files.label("     2     2     1   G07", "WAVELENGTH FACT L1/2")
    epoch = files.read(files.observations(2.11, extra=extra)).epochs[0]
    assert epoch.observations["flags"].tolist() == [0, 2, 0, 0, 0]


@pytest.mark.parametrize(("scale", "seconds"), [("GAL", 0), ("BDT", 14), ("GLO", 18)])
def test_other_time_systems_become_gps_time(files, scale, seconds):
    extra = files.label(f"{'':48}{scale}", "TIME OF FIRST OBS")
    epoch = files.read(files.observations(extra=extra)).epochs[0]
    assert epoch.time_ns == files.START_NS + seconds * 10**9


def test_repeated_epochs_are_counted(files):
    recording = files.read(files.observations(seconds=(0, 30, 30, 0, 60)))
    assert len(recording.epochs) == 3
    assert recording.skipped == {"epochs repeated or out of order": 2}


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_a_file_cut_anywhere_in_an_epoch_gives_the_ones_before_and_the_line(files, version):
    whole, text = (files.observations(version, seconds) for seconds in ((0,), (0, 30)))
    for end in range(len(whole) + 2, len(text) - 1):
        recording = files.read(text[:end])
        assert len(recording.epochs) == 1, text[:end]
        (warning,) = recording.warnings
        assert f"line {len(text[:end].splitlines())}:" in warning
    assert len(files.read(text[:-1]).epochs) == 2


@VERSIONS
@pytest.mark.parametrize(
    "damage", ["2030x003.750", "20303003,750", "2030303.750", "20303003.7150", "2030\0003.750"]
)
def test_a_damaged_value_costs_its_record_and_names_its_line(files, version, damage):
    text = files.observations(version)
    line = text[: text.index("20303003.750")].count("\n") + 1
    recording = files.read(text.replace("20303003.750", damage))
    assert [len(epoch.observations) for epoch in recording.epochs] == [5, 4, 5, 5]
    (warning,) = recording.warnings
    assert re.search(rf"file, line {line}: cannot read .* 'G03'", warning)


@VERSIONS
def test_stars_cost_only_their_value(files, version):
    phase = f"{files.values(3, 30)[1]:14.3f}"
    recording = files.read(files.observations(version).replace(phase, "*" * 14))
    row = recording.epochs[1].observations[0]
    assert (row["pseudorange"], np.isnan(row["carrier_phase"])) == (20303003.75, True)
    assert "is no value" in recording.warnings[0]


@pytest.mark.parametrize(("version", "sizes"), [(2.11, [5, 5, 5]), (3.04, [5, 4, 5, 5])])
def test_a_lost_line_costs_its_record_or_in_version_2_its_epoch(files, version, sizes):
    lines = files.observations(version).splitlines(keepends=True)
    del lines[-15]
    recording = files.read("".join(lines))
    assert [len(epoch.observations) for epoch in recording.epochs] == sizes
    assert f"line {len(lines) - 16}: " in recording.warnings[0]


@VERSIONS
@pytest.mark.parametrize("place", [0, 3, 7])
@pytest.mark.parametrize("shift", [86_400 * 7000, -86_400 * 400])
def test_a_stray_date_costs_its_epoch(files, version, place, shift):
    seconds = [30 * n + shift * (n == place) for n in range(8)]
    recording = files.read(
        files.observations(
            version,
            seconds,
            edit=lambda _, rows: rows.update(G03=[2e7], G07=[2e7], G11=[2e7], G19=[2e7], G28=[2e7]),
        )
    )
    kept = [(epoch.time_ns - files.START_NS) // 10**9 for epoch in recording.epochs]
    assert kept == [30 * n for n in range(8) if n != place]
    assert "does not fit those around it" in recording.warnings[0]


def test_warnings_are_summarised_until_the_file_is_refused(files):
    text = files.observations(seconds=range(40))
    (warning,) = files.read(text.replace("-526.250", "-526,250", 40)).warnings
    assert warning.endswith("(and 39 more, at lines 8, 9, 10, 11, …)")
    with pytest.raises(InputError, match=r"line 7: .* 41 of 200 records .* limit of 20 %"):
        files.read(text.replace("-526.250", "-526,250", 41))


def test_a_writers_habit_of_other_decimals_is_no_damage(files):
    recording = files.read(files.observations().replace(" -526.250", "  -526.25"))
    assert recording.epochs[0].observations["doppler"].tolist() == [-526.25] * 5
    assert not recording.warnings


@pytest.mark.parametrize("ending", ["\n\n", "\n", ""])
def test_a_last_record_may_lack_its_blank_line(files, ending):
    text = files.header(2.11, ["C1", "L1", "D1", "S1", "P1", "P2"])
    for second in (0, 30):
        rows = {
            "G03": [*files.values(3, second), 2e7, 2e7],
            "G07": [*files.values(7, second), None, None],
        }
        text += files.epoch(2.11, second, rows)
    recording = files.read(text.rstrip() + ending)
    assert [len(epoch.observations) for epoch in recording.epochs] == [2, 2]
    assert not recording.warnings


def test_a_newer_version_is_refused(files):
    with pytest.raises(InputError, match="line 1: RINEX 5 is not supported"):
        files.read(files.observations(5.0))
