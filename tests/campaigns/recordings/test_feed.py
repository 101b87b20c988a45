"""Which ephemeris a replay serves, and when."""

import numpy as np
import pytest

import nav
from campaigns.formats.antex import read_antennas
from campaigns.formats.gps_time import parse_time
from campaigns.formats.reading import read_recording
from campaigns.recordings.ephemeris_feed import ephemeris_feed
from campaigns.recordings.feed import Span

GPS, GALILEO = nav.System
RECORD = "PG03  20012.000000  16000.000000     -2.000000     12.500000"


@pytest.fixture
def served(files):
    """Satellite 3's feed for some hours of the new week, as minutes and items, and the warnings."""
    week_ns = files.START_NS + 60 * 10**9

    def feed(*texts, hours=(0, 2), system=GPS, antennas=None):
        span = Span(*(week_ns + round(hour * 3600e9) for hour in hours))
        sources = [files.read(text) for text in texts]
        items, warnings = ephemeris_feed(sources, [system], span, 7200, antennas)
        own = {(item.time_ns - week_ns) / 60e9: item for item in items if item.packet.prn == 3}
        return own, " ".join(warnings)

    return feed


def test_a_fresh_upload_replaces_the_issue_whose_reference_time_is_just_later(files, served):
    regular = files.navigation(hours=(2,), transmitted=18)
    upload = files.navigation(hours=(2 - 16 / 3600,), transmitted=1500)
    for start, minutes in ((0, {0: 0, 25: 16}), (0.5, {30: 16})):
        feed, _ = served(upload, regular, upload, hours=(start, 1))
        assert {at: -item.packet.toe_ns // 10**9 % 3600 for at, item in feed.items()} == minutes


def test_without_reception_times_the_upload_still_wins(files, served):
    feed, _ = served(files.navigation(hours=(2 - 16 / 3600, 2)), hours=(0.5, 1))
    assert [-item.packet.toe_ns // 10**9 % 3600 for item in feed.values()] == [16]


def test_the_upload_of_a_real_day(data_folder):
    source = read_recording(data_folder / "wettzell/ESBC00DNK_R_20201770000_01D_MN.rnx.gz")
    start_ns = parse_time(b"2020 6 25 6 26 6")
    feed, _ = ephemeris_feed([source], [GPS], Span(start_ns, start_ns + 600 * 10**9), 7200)
    assert [item.packet.issue for item in feed if item.packet.prn == 2] == [12]


@pytest.mark.parametrize("fault", [{"health": 63}, {"accuracy": 8192}])
def test_a_repeat_that_turns_bad_takes_the_satellite_out_of_use(files, served, fault):
    texts = [
        files.navigation(transmitted=at, **state)
        for at, state in ((6, {}), (600, fault), (1200, {}))
    ]
    feed, _ = served(*texts)
    assert {at: (item.packet.health, item.serves) for at, item in feed.items()} == {
        0: (0, True),
        10: (63, False),
        20: (0, True),
    }


def test_a_fault_is_heeded_though_a_newer_issue_has_come(files, served):
    newer = files.navigation(hours=(2,), transmitted=18)
    feed, _ = served(newer, files.navigation(transmitted=600, health=63))
    assert {at: item.serves for at, item in feed.items()} == {0: True, 10: False}


def test_galileo_has_one_message_for_each_issue_and_the_health_of_both(files, served):
    inav = files.navigation(hours=(0, 1), galileo_sources=517)
    fnav = files.navigation(hours=(0, 0.5), galileo_sources=258)
    sick = files.navigation(hours=(1,), galileo_sources=258, health=48)
    feed, _ = served(fnav, sick, inav, system=GALILEO)
    found = {at: (item.packet.group_delay, item.packet.health) for at, item in feed.items()}
    assert found == {0: (-6e-9, 0), 30: (-5e-9, 0), 60: (-6e-9, 48)}


def test_no_window_reaches_across_a_manoeuvre(files, served):
    feed, _ = served(files.sp3(range(24)).replace(RECORD, RECORD.ljust(78) + "M"), hours=(2.5, 3.2))
    quarters = {
        at: item.packet.positions_ecef[[0, -1], 0] / 1e3 - 20_000 for at, item in feed.items()
    }
    assert {at: ends.tolist() for at, ends in quarters.items()} == {150: [2, 11], 180: [12, 21]}


def test_no_clock_is_interpolated_across_its_jump(files, served):
    feed, _ = served(files.sp3(range(24)).replace(RECORD, RECORD.ljust(74) + "E"), hours=(2.5, 3.2))
    assert {at: item.serves for at, item in feed.items()} == {150: True, 165: False, 180: True}
    assert np.isnan(feed[165].packet.clock_offsets[5])


@pytest.mark.parametrize("system", nav.System)
def test_precise_clocks_take_the_group_delay_of_a_navigation_file(files, served, system):
    orbits = files.sp3(range(12)).replace("PG", "P" + nav.SYSTEMS[system].letter)
    feed, warnings = served(orbits, files.navigation(galileo_sources=517 * system), system=system)
    assert {item.packet.group_delay for item in feed.values()} == {-5e-9}
    assert "group delays" not in warnings
    assert "lack the group delays" in served(orbits, system=system)[1]


def test_orbits_without_clocks_do_not_displace_broadcast_ones(files, served):
    orbits = files.sp3(range(12)).replace("     12.500000", " 999999.999999")
    feed, warnings = served(orbits, files.navigation())
    assert [type(item.packet) for item in feed.values()] == [nav.Ephemeris]
    assert warnings == "SP3 lacks the clocks of 5 GPS satellites, so broadcast ephemerides are used"


def test_a_satellites_offset_is_the_ionosphere_free_one(files, served):
    text = files.antex(files.antenna("BLOCK", "G03", {"G01": (279, 0, 1000), "G02": (279, 0, 900)}))
    feed, warnings = served(files.sp3(range(12)), antennas=read_antennas(files.save(text, "atx")))
    assert feed[0].packet.antenna_offset_body == pytest.approx((0.279, 0, 1.1546), abs=1e-4)
    assert "atx has no offset for G07, G11, G19, G28" in warnings
