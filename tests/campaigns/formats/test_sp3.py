import math

import pytest

import nav

G07 = nav.System.GPS, 7
RECORD = "PG07  20005.000000  16000.000000     -2.000000     12.500000"


def test_galileo_and_files_joined_end_to_end(files):
    text = files.sp3(range(4)).replace("G03", "E03")
    recording = files.read(text + files.sp3(range(4, 8)))
    counts = {str(satellite): len(orbit) for satellite, orbit in recording.orbits.items()}
    assert counts == {"E03": 4, "G03": 4, "G07": 8, "G11": 8, "G19": 8, "G28": 8}
    assert not recording.warnings


@pytest.mark.parametrize(
    ("column", "flag", "events", "warning"),
    [
        (78, "M", (True, False), "G07 manoeuvres"),
        (74, "E", (False, True), "G07's clock jumps"),
        (79, "P", (False, False), "predicted"),
    ],
)
def test_flags(files, column, flag, events, warning):
    recording = files.read(files.sp3(range(8)).replace(RECORD, RECORD.ljust(column) + flag))
    flagged = [sample[2:] for sample in recording.orbits[G07].values()]
    assert flagged == [(False, False)] * 5 + [events] + [(False, False)] * 2
    assert f"line 40: {warning}" in recording.warnings[0].replace("the orbit or clock is ", "")


@pytest.mark.parametrize("clock", [" 999999.999999", "      0.000000", ""])
def test_an_unknown_clock(files, clock):
    recording = files.read(files.sp3(range(8)).replace("     12.500000", clock))
    assert all(math.isnan(sample.clock_offset) for sample in recording.orbits[G07].values())
    assert recording.warnings[0].endswith("the file holds no clocks")


def test_a_satellite_of_poor_accuracy_is_withheld(files):
    header = "+    2   G03G07\n++         5 20\n%c"
    recording = files.read(files.sp3(range(8)).replace("%c", header))
    assert [satellite.prn for satellite in recording.orbits] == [3, 11, 19, 28]
    assert "G07 an accuracy of 1048.58 m" in recording.warnings[0]


def test_a_stray_date_costs_its_epoch(files):
    recording = files.read(files.sp3(range(8)).replace("2021 03 07 01 00", "2031 03 07 01 00"))
    assert len(recording.orbits[G07]) == 7
    assert "line 31: the date 2031" in recording.warnings[0]
