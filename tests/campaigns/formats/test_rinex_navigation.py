import pytest

from verification import InputError

VERSIONS = pytest.mark.parametrize("version", [2.11, 3.04, 4.0])


@VERSIONS
def test_times_come_from_the_date_across_a_week_rollover(files, version):
    recording = files.read(files.navigation(version, transmitted=604_800 - 7200))
    ephemeris, received_ns, *_ = recording.broadcasts[1]
    week_start_ns = 2148 * 604_800 * 10**9
    assert (ephemeris.prn, ephemeris.toe_ns, ephemeris.toc_ns) == (7, week_start_ns, week_start_ns)
    assert received_ns == week_start_ns - 7200 * 10**9
    assert (ephemeris.sqrt_a, ephemeris.mean_anomaly, ephemeris.group_delay) == (5153.6, 0.7, -5e-9)


def test_other_systems_and_messages_are_counted(files):
    text = files.navigation(4.0).replace("G03 LNAV", "G03 CNAV").replace("G07", "J07")
    recording = files.read(text + "> ION G01 LNAV\n    2021 03 07 00 00 00\n")
    assert [item.ephemeris.prn for item in recording.broadcasts] == [11, 19, 28]
    assert recording.skipped == {"navigation records of other systems or messages": 3}


@VERSIONS
@pytest.mark.parametrize("cut", [5, 100, 400])
def test_a_cut_file_keeps_its_whole_ephemerides(files, version, cut):
    recording = files.read(files.navigation(version)[:-cut])
    assert len(recording.broadcasts) == 4
    assert "cut off inside the ephemeris" in recording.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("5.1536", "5.15?6", "line 5: cannot read '5.15?600000000E+03' as the ephemeris's sqrt_a"),
        ("5.153600000000E+03", "5.153600000000E+0", "line 5: cannot read"),
        ("5.153600000000E+03", "5.153600000000E+02", "line 5: 515.36 is impossible"),
        ("2021 03 07", "2021 03 08", "line 3: the date is at odds"),
        ("-5.000000000000E-09 0.000000000000E+00", "", "line 9: the line ends before the group"),
    ],
)
def test_a_damaged_line_costs_its_ephemeris(files, old, new, cause):
    recording = files.read(files.navigation().replace(old, new, 1))
    assert [item.ephemeris.prn for item in recording.broadcasts] == [7, 11, 19, 28]
    (warning,) = recording.warnings
    assert cause in warning


def test_a_file_of_damaged_ephemerides_is_refused(files):
    with pytest.raises(InputError, match=r"line 5: cannot read .* 5 of 5 records are damaged"):
        files.read(files.navigation().replace("5.1536", "5.15?6"))


def test_exponents_of_three_digits(files):
    zero = "2.000000000000E-12 0.000000000000E+00"
    text = files.navigation().replace(zero, "2.000000000000E-120.100000000000D-100", 1)
    recording = files.read(text.replace(zero, "2.000000000000E-12 0.100000000000-100", 1))
    assert [item.ephemeris.af2 for item in recording.broadcasts] == [1e-101, 0, 0, 0, 0]
    assert "line 11: '0.100000000000-100' lacks the letter" in recording.warnings[0]


@VERSIONS
def test_a_blank_last_line_may_be_lost(files, version):
    lines = files.navigation(version).splitlines(keepends=True)
    for ending in ("\n", ""):
        recording = files.read("".join(lines[:-1]) + ending)
        assert len(recording.broadcasts) == 5
        assert not recording.warnings


@pytest.mark.parametrize(("accuracy", "health"), [(24, 0), (8192, 63), (-1, 63)])
def test_a_poor_or_unknown_accuracy_is_withheld(files, accuracy, health):
    recording = files.read(files.navigation(accuracy=accuracy))
    assert {item.ephemeris.health for item in recording.broadcasts} == {health}
    assert len(recording.warnings) == bool(health)


@pytest.mark.parametrize("version", [3.04, 4.0])
@pytest.mark.parametrize(("sources", "delay"), [(517, -6e-9), (258, -5e-9)])
def test_galileos_group_delay_is_that_of_the_messages_clock(files, version, sources, delay):
    item = files.read(files.navigation(version, galileo_sources=sources)).broadcasts[0]
    assert (str(item.satellite), item.secondary) == ("E03", sources == 258)
    assert (item.ephemeris.group_delay, item.precise_group_delay) == (delay, -5e-9)
