import pytest

from verification import InputError

VERSIONS = pytest.mark.parametrize("version", [2.11, 3.04, 4.0])


@VERSIONS
def test_times_come_from_the_date_across_a_week_rollover(files, version):
    recording = files.read(files.navigation(version, transmitted=604_800 - 7200))
    ephemeris, received_ns = recording.broadcasts[1]
    week_start_ns = 2148 * 604_800 * 10**9
    assert (ephemeris.prn, ephemeris.toe_ns, ephemeris.toc_ns) == (7, week_start_ns, week_start_ns)
    assert received_ns == week_start_ns - 7200 * 10**9
    assert (ephemeris.sqrt_a, ephemeris.mean_anomaly, ephemeris.group_delay) == (5153.6, 0.7, -5e-9)


def test_other_systems_and_messages_are_counted(files):
    text = files.navigation(4.0).replace("G03 LNAV", "G03 CNAV").replace("G07", "J07")
    recording = files.read(text + "> ION G01 LNAV\n    2021 03 07 00 00 00\n")
    assert [item.ephemeris.prn for item in recording.broadcasts] == [11, 19, 28]
    assert recording.skipped == {"navigation records other than GPS LNAV": 3}


@VERSIONS
@pytest.mark.parametrize("cut", [5, 100, 400])
def test_a_cut_file_keeps_its_whole_ephemerides(files, version, cut):
    recording = files.read(files.navigation(version)[:-cut])
    assert len(recording.broadcasts) == 4
    assert "cut off inside the ephemeris" in recording.warnings[0]


def test_a_damaged_number_names_its_line(files):
    with pytest.raises(InputError, match=r"line 5: cannot read .* sqrt_a"):
        files.read(files.navigation().replace("5.1536", "5.15?6"))
