import math

import numpy as np
import pyrtklib
import pytest

import nav
from campaigns.formats.antex import read_antennas
from campaigns.formats.gps_time import calendar_time
from verification import InputError

GPS, G1, G2 = nav.System.GPS, nav.Signal.G1, nav.Signal.G2


@pytest.fixture(scope="module")
def igs05(data_folder):
    path = data_folder / "grace-b/igs05.atx"
    theirs = pyrtklib.pcvs_t()
    assert pyrtklib.readpcv(str(path), theirs)
    return read_antennas(path), theirs


def test_a_satellites_antenna_is_that_of_the_date(files):
    text = files.antex(
        files.antenna("BLOCK II", "G03", {"G01": (279, 0, 2000)}, years=(1978, 2010)),
        files.antenna("BLOCK IIF", "G03", {"G01": (394, 0, 1500)}, years=(2012,)),
    )
    antennas = read_antennas(files.save(text))
    found = [antennas.satellite(GPS, 3, calendar_time(year, 6, 1)) for year in (2000, 2011, 2020)]
    assert [antenna and antenna.name for antenna in found] == ["BLOCK II", None, "BLOCK IIF"]
    assert found[2].calibration(G1).offset == pytest.approx([0.394, 0, 1.5])


def test_a_receivers_antenna_falls_back_on_no_radome_and_the_nearest_frequency(files):
    text = files.antex(
        files.antenna("CHOKE           NONE", "", {"G01": (1, 2, 90), "G02": (0, 0, 120)})
    )
    antennas = read_antennas(files.save(text))
    antenna = antennas.receiver("choke DOME")
    assert antenna is antennas.receiver("CHOKE")
    assert antennas.receiver("OTHER") is antennas.receiver("") is None
    assert [antenna.calibration(signal).offset[2] for signal in nav.Signal] == pytest.approx(
        [0.09, 0.12, 0.12, 0.09, 0.12, 0.12]
    )


@pytest.mark.parametrize(
    ("zenith", "azimuth", "millimetres"), [(45, 0, 4.5), (90, 90, 10), (45, -45, 6), (120, 180, 11)]
)
def test_variations_are_bilinear_in_zenith_and_azimuth(files, zenith, azimuth, millimetres):
    text = files.antex(files.antenna("A", "", {"G01": (0, 0, 0)}, variation=9))
    calibration = read_antennas(files.save(text)).receiver("A").calibration(G1)
    variation = calibration.variation(math.radians(zenith), math.radians(azimuth))
    assert variation == pytest.approx(millimetres / 1e3)


@pytest.mark.parametrize(
    ("old", "new"),
    [("90.00", "90,00"), ("NORTH / EAST", "NORTH / EAS"), ("    90.0    1", "    90.0   1")],
)
def test_a_damaged_antenna_is_left_out(files, old, new):
    first, second = (files.antenna(name, "", {"G01": (0, 0, 90)}, variation=9) for name in "AB")
    antennas = read_antennas(files.save(files.antex(first.replace(old, new), second)))
    assert list(antennas.receivers) == ["B"]
    assert "the antenna is left out" in antennas.warnings[0]


def test_relative_calibrations_and_other_files_are_refused(files):
    with pytest.raises(InputError, match="line 2: these calibrations are relative"):
        read_antennas(files.save(files.antex().replace("\nA", "\nR")))
    with pytest.raises(InputError, match="not an ANTEX file"):
        read_antennas(files.save(files.observations()))


def test_a_receivers_offset_and_variation_have_rtklibs_axes_and_signs(igs05):
    ours, theirs = igs05
    assert not ours.warnings
    calibration = ours.receiver("TRM29659.00").calibration(G2)
    (pcv,) = (
        theirs.pcv[n] for n in range(theirs.n) if theirs.pcv[n].type[0] == "TRM29659.00     NONE"
    )
    for elevation in np.radians([7, 33, 80]):
        # RTKLIB has only the mean over azimuths, which opposite directions show apart from offsets.
        azimuths = np.radians(np.arange(0, 360, 5))
        mean = calibration.variation(math.pi / 2 - elevation, azimuths).mean()
        for azimuth in azimuths[::25]:
            level = math.cos(elevation)
            sight_neu = [level * math.cos(azimuth), level * math.sin(azimuth), math.sin(elevation)]
            added = doubles(0, 0, 0)
            pyrtklib.antmodel(pcv, doubles(0, 0, 0), doubles(azimuth, elevation), 1, added)
            assert mean - calibration.offset @ sight_neu == pytest.approx(added[1], abs=2e-5)


def test_a_satellites_offset_has_rtklibs_axes(igs05, data_folder):
    """+z is to the Earth and +x to the Sun's side, as `nav.TabulatedEphemeris` takes them."""
    time = pyrtklib.epoch2time(doubles(2010, 7, 27, 3, 0, 0))
    navigation, sun = pyrtklib.nav_t(), doubles(0, 0, 0)
    assert pyrtklib.readsap(str(data_folder / "grace-b/igs05.atx"), time, navigation)
    pyrtklib.sunmoonpos(
        pyrtklib.gpst2utc(time), doubles(0, 0, 0, 0, 0), sun, doubles(0, 0, 0), doubles(0)
    )
    position = np.array([15e6, -10e6, 19e6])
    z = -position / np.linalg.norm(position)
    y = np.cross(z, [sun[axis] for axis in range(3)] - position)
    y /= np.linalg.norm(y)
    for prn in range(1, 33):
        offset = igs05[0].satellite(GPS, prn, calendar_time(2010, 7, 27)).calibration(G1).offset
        theirs = doubles(0, 0, 0)
        pyrtklib.satantoff(time, doubles(*position), prn, navigation, theirs)
        assert offset @ [np.cross(y, z), y, z] == pytest.approx(
            [theirs[n] for n in range(3)], abs=1e-6
        )


def doubles(*values):
    array = pyrtklib.Arr1Ddouble(len(values))
    for place, value in enumerate(values):
        array[place] = value
    return array
