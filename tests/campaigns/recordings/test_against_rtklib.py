"""Every public sample reads, and agrees with RTKLIB's reading of it."""

import hatanaka
import numpy as np
import pyrtklib
import pytest

import nav
from campaigns.formats.reading import read_recording
from campaigns.formats.tracks import CIVIL_L1
from campaigns.recordings.manifest import BUNDLED_MANIFEST, load_manifest

NAMES = [source.name for source in load_manifest(BUNDLED_MANIFEST).sources]
RINEX = [name for name in NAMES if name.startswith(("rinex/", "geonet/", "wettzell/"))]
GPS_EPOCH_UNIX = 315_964_800
CODE_L1C = 1
# RTKLIB 2.4.3 does not know version 4's navigation records.
BEYOND_RTKLIB = {"rinex/KMS300DNK_R_20221591000_01H_MN.rnx.gz": 30 + 55 + 53}
WITH_EVENTS = ("rinex/14601736.18o", "rinex/aiub0000.00o", "rinex/cycle-slip.00o")
ELEMENTS = {
    "issue": "iode",
    "health": "svh",
    "eccentricity": "e",
    "inclination": "i0",
    "inclination_rate": "idot",
    "node_longitude": "OMG0",
    "node_rate": "OMGd",
    "perigee_argument": "omg",
    "mean_anomaly": "M0",
    "mean_motion_offset": "deln",
    "af0": "f0",
    "af1": "f1",
    "af2": "f2",
} | {name: name for name in ("cuc", "cus", "crc", "crs", "cic", "cis")}


def nanoseconds(time):
    return (time.time - GPS_EPOCH_UNIX) * 10**9 + round(time.sec * 1e9)


def number(system, prn):
    return pyrtklib.satno((pyrtklib.SYS_GPS, pyrtklib.SYS_GAL)[system], prn)


def assert_same_observations(recording, theirs):
    ours = {(row["time_ns"], row["prn"]): row for row in recording.tracks.get(CIVIL_L1, ())}
    assert ours.keys() == theirs.keys()
    for key, (pseudorange, phase, doppler, cn0, indicator) in theirs.items():
        row = ours[key]
        values = np.nan_to_num(row.tolist()[:4])
        assert tuple(values[:2]) == (pseudorange, phase)
        assert abs(values[2:] - (doppler, cn0)).max() < 2e-3
        assert row["flags"] == indicator & 3


def gps_observations(observations):
    return {
        (nanoseconds(item.time), item.sat): (
            item.P[0],
            item.L[0],
            item.D[0],
            item.SNR[0] / 1000,
            item.LLI[0],
        )
        for item in (observations.data[index] for index in range(observations.n))
        if item.sat <= 32 and item.code[0] == CODE_L1C and item.P[0]
    }


def assert_same_ephemeris(ours, theirs):
    assert (number(ours.system, ours.prn), ours.toe_ns) == (theirs.sat, nanoseconds(theirs.toe))
    assert ours.toc_ns == nanoseconds(theirs.toc)
    inav = int(ours.system == nav.System.GALILEO and not theirs.code & 0x100)
    values = [getattr(ours, name) for name in ELEMENTS] + [ours.sqrt_a**2, ours.group_delay]
    expected = [getattr(theirs, name) for name in ELEMENTS.values()] + [theirs.A, theirs.tgd[inav]]
    np.testing.assert_allclose(values, expected, rtol=1e-13)


@pytest.mark.parametrize("name", [name for name in RINEX if "WTZ" in name or "05o" in name])
def test_other_signals(data_folder, name):
    """RTKLIB keeps one component of each band, and each must be among ours."""
    ours = {
        (component.code, number(nav.SIGNALS[component.signal].system, prn), time_ns): (code, phase)
        for component, rows in read_recording(data_folder / name).tracks.items()
        for code, phase, prn, time_ns in rows[
            ["pseudorange", "carrier_phase", "prn", "time_ns"]
        ].tolist()
    }
    numbers = {key[1] for key in ours}
    observations = pyrtklib.obs_t()
    pyrtklib.readrnx(
        str(data_folder / name), 1, "", observations, pyrtklib.nav_t(), pyrtklib.sta_t()
    )
    compared = 0
    for item in (observations.data[index] for index in range(observations.n)):
        for band in (0, 1, 2) if item.sat in numbers else ():
            if item.P[band] and item.L[band]:
                key = pyrtklib.code2obs(item.code[band]), item.sat, nanoseconds(item.time)
                assert ours[key] == (item.P[band], item.L[band])
                compared += band > 0
    assert compared > 900


@pytest.mark.parametrize("name", RINEX)
def test_rinex(data_folder, tmp_path, name):
    recording = read_recording(data_folder / name)
    assert bool(recording.warnings) == (name in WITH_EVENTS)
    if name in BEYOND_RTKLIB:
        assert len(recording.broadcasts) == BEYOND_RTKLIB[name]
        return
    plain = tmp_path / "plain.rnx"
    plain.write_bytes(hatanaka.decompress((data_folder / name).read_bytes()))
    observations, navigation = pyrtklib.obs_t(), pyrtklib.nav_t()
    assert pyrtklib.readrnx(str(plain), 1, "", observations, navigation, pyrtklib.sta_t()) == 1

    expected = gps_observations(observations)
    if name == "rinex/cycle-slip.00o":  # RTKLIB takes its records of event 6 for observations
        expected = {key: row for key, row in expected.items() if key[0] != 1136505610 * 10**9}
    assert_same_observations(recording, expected)
    numbers = {number(system, prn) for system in nav.System for prn in range(1, 37)}
    theirs = [navigation.eph[n] for n in range(navigation.n) if navigation.eph[n].sat in numbers]
    for ours, other in zip(recording.broadcasts, theirs, strict=True):
        assert_same_ephemeris(ours.ephemeris, other)


def test_sp3(data_folder):
    path = data_folder / "grace-b/COD15942.EPH"
    orbits = read_recording(path).orbits
    navigation = pyrtklib.nav_t()
    pyrtklib.readsp3(str(path), navigation, 0)
    assert navigation.ne == len(orbits[nav.System.GPS, 1]) == 96
    for epoch in (navigation.peph[index] for index in range(navigation.ne)):
        for (_, prn), samples in orbits.items():
            position, clock, *_ = samples[nanoseconds(epoch.time)]
            expected = [epoch.pos[prn - 1, axis] for axis in range(4)]
            np.testing.assert_allclose([*position, np.nan_to_num(clock)], expected, rtol=1e-14)


def test_raw_ephemerides(data_folder):
    path = data_folder / "novatel/oemv_200911218.gps"
    ours = {
        (item.ephemeris.prn, item.ephemeris.issue): item.ephemeris
        for item in read_recording(path).broadcasts
    }
    raw = pyrtklib.raw_t()
    pyrtklib.init_raw(raw, pyrtklib.STRFMT_OEM4)
    for byte in path.read_bytes():
        if pyrtklib.input_raw(raw, pyrtklib.STRFMT_OEM4, byte) == 2 and raw.ephsat <= 32:
            theirs = raw.nav.eph[raw.ephsat - 1]
            week_ns = 604_800 * 10**9
            ephemeris = ours.pop((theirs.sat, theirs.iode))
            assert ephemeris.toe_ns // week_ns == 1562
            # RTKLIB resolves the 10-bit week by today's date.
            shift = (ephemeris.toe_ns - nanoseconds(theirs.toe)) // 10**9
            assert shift % (1024 * 604_800) == 0
            theirs.toe.time += shift
            theirs.toc.time += shift
            assert_same_ephemeris(ephemeris, theirs)
    assert not ours
