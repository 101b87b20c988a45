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
        "GPS observations without an L1 C/A pseudorange": 1,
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


def test_strength_on_a_receivers_own_scale_is_not_taken_for_cn0(files):
    text = files.header(2.1, ["C1", "S1"]) + files.epoch(2.1, 0, {"G01": [2.1e7, 7.0]})
    assert np.isnan(files.read(text).epochs[0].observations["cn0"]).all()


def test_scale_factor(files):
    extra = files.label("G   10   1 L1C", "SYS / SCALE FACTOR")
    row = files.read(files.observations(extra=extra)).epochs[0].observations[0]
    assert row.tolist()[:2] == (files.values(3, 0)[0], files.values(3, 0)[1] / 10)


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
@pytest.mark.parametrize("damage", ["2030x003.750", "20303003,750", "         nan", "2030303.750"])
def test_a_damaged_value_names_its_line(files, version, damage):
    text = files.observations(version)
    line = text[: text.index("20303003.750")].count("\n") + 1
    with pytest.raises(InputError, match=rf"file, line {line}: cannot read .* 'G03'"):
        files.read(text.replace("20303003.750", damage))


def test_a_missing_satellite_line_is_an_error(files):
    lines = files.observations().splitlines(keepends=True)
    del lines[6]
    with pytest.raises(InputError, match="line 10: expected 5 satellites"):
        files.read("".join(lines))


def test_a_newer_version_is_refused(files):
    with pytest.raises(InputError, match="line 1: RINEX 5 is not supported"):
        files.read(files.observations(5.0))
