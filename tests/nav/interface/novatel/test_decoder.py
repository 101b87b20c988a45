import math
import random
import struct

import novatel_edie
import numpy as np
import pytest
from novatel_edie import oem

import nav

WAVELENGTH = 299_792_458 / 1_575_420_000
LOCKED = 0x08101C04  # GPS L1 C/A with phase, parity and code
PHASE, PARITY, CODE, HALF_ADDED = 1 << 10, 1 << 11, 1 << 12, 1 << 28
START_NS = 2000 * 604_800 * 10**9


def ascii_log(name, body, second=0.0, status="FINESTEERING"):
    text = f"{name}A,COM1,0,70.0,{status},2000,{second:.3f},00000000,0000,1;{body}".encode()
    return b"#%s*%08x\r\n" % (text, novatel_edie.calculate_crc(text))


def binary_log(number, body, second=0.0, status=180, kind=0):
    fields = 28, number, kind, len(body), status, 2000, round(second * 1000)
    frame = b"\xaa\x44\x12" + struct.pack("<BHBxH3xBHI8x", *fields) + body
    return frame + struct.pack("<I", novatel_edie.calculate_crc(frame))


def range_log(second=0.0, lock=None, tracking=LOCKED, **header):
    lock = 100 + second if lock is None else lock
    record = struct.pack("<HHdfdffffI", 5, 0, 2.1e7, 0.1, -1.1e8, 0.01, -1500.5, 45, lock, tracking)
    return binary_log(43, struct.pack("<I", 1) + record, second, **header)


def compressed_log(second, pseudorange, phase, lock):
    rolled = round(-math.fmod(phase, 2**23) * 256) % 2**32
    bits = LOCKED | (-256 % 2**28) << 32 | round(pseudorange * 128) << 60 | rolled << 96
    bits |= 5 << 136 | min(round(lock * 32), 2**21 - 1) << 144 | 25 << 165
    return binary_log(140, struct.pack("<I", 1) + bits.to_bytes(24, "little"), second)


def decode(data, size=1 << 20):
    decoder = nav.NovatelDecoder()
    chunks = (data[start : start + size] for start in range(0, len(data), size))
    return [packet for chunk in chunks for packet in decoder.feed(chunk)] + decoder.finish()


def rows(data):
    return np.concatenate([packet.observations for packet in decode(data)])


def edie_messages(data):
    parser = oem.Parser()
    messages = []
    for start in range(0, len(data), 4096):
        parser.write(data[start : start + 4096])
        messages += [message for message in parser if isinstance(message, oem.Message)]
    return messages


def expanded(message):
    """EDIE leaves RANGECMP alone under these old receivers' headers, so it gets a new one."""
    if message.name != "RANGECMP":
        return message
    return edie_messages(binary_log(140, message.to_binary().message[28:-4]))[0]


def test_phase_is_the_accumulated_doppler_negated():
    (packet,) = decode(range_log(12.5))
    assert packet.time_ns == START_NS + 12_500_000_000
    assert packet.observations.tolist() == [(2.1e7, 1.1e8, -1500.5, 45, 112.5, 5, 0)]


@pytest.mark.parametrize(
    ("second_log", "flags"),
    [
        ({}, [0, 0, 0]),
        ({"lock": 3}, [0, 1, 0]),
        ({"tracking": LOCKED | HALF_ADDED}, [0, 1, 1]),
        ({"tracking": LOCKED ^ PARITY}, [0, 3, 1]),
        ({"tracking": LOCKED ^ PHASE}, [0, 1, 1]),
    ],
)
def test_lock_parity_and_half_cycle_bits(second_log, flags):
    result = rows(range_log(0) + range_log(10, **second_log) + range_log(20))
    assert result["flags"].tolist() == flags
    assert np.isnan(result["carrier_phase"][1]) == (second_log.get("tracking") == LOCKED ^ PHASE)


def test_a_lock_time_that_grew_less_than_the_gap_is_a_loss_of_lock():
    assert rows(range_log(0, lock=5) + range_log(60, lock=20))["flags"].tolist() == [0, 1]


@pytest.mark.parametrize("tracking", [LOCKED ^ CODE, LOCKED | 1 << 16, LOCKED | 9 << 21])
def test_other_signals_and_unlocked_code_are_left_out(tracking):
    assert len(rows(range_log(tracking=tracking))) == 0


@pytest.mark.parametrize("offset", [1000.0, 2**22 - 2.0])
def test_compressed_phase_is_continuous_through_rollover_and_a_full_lock_count(offset):
    ranges = 13 * 2**23 * WAVELENGTH + np.arange(-10, 10) * 500
    phases = ranges / WAVELENGTH + offset
    noise = np.resize([1, -1], 20)
    logs = map(compressed_log, range(20), ranges + noise, phases, 65_530 + np.arange(20))
    result = rows(b"".join(logs))
    assert result["carrier_phase"] == pytest.approx(phases, abs=0.004)
    assert set(result[["doppler", "cn0", "flags"]].tolist()) == {(-1, 45, 0)}


def test_nothing_is_tagged_with_a_time_that_the_receiver_does_not_know():
    decoder = nav.NovatelDecoder()
    health = "00000004,1,00000001,0,0,0"
    data = range_log(status=20) + range_log(1, status=60)
    assert decoder.feed(data + ascii_log("RXSTATUS", health, status="UNKNOWN")) == []
    assert decoder.skipped == {"logs from before the receiver knew the time": 3}
    assert decoder.feed(ascii_log("RXSTATUS", health)) == [nav.ReceiverHealth(START_NS, 4, 1)]


def test_other_logs_and_the_second_antenna_are_counted():
    decoder = nav.NovatelDecoder()
    assert decoder.feed(binary_log(42, b"") + ascii_log("TIME", "1") + range_log(kind=1)) == []
    assert decoder.skipped == {"log 42": 1, "log TIMEA": 1, "log 43": 1}


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_resynchronisation_after_noise_and_broken_frames(size):
    flipped = bytearray(range_log(3))
    flipped[40] ^= 1
    data = b"[COM1]<OK\r\n#\xaa\x44" + range_log(1) + range_log(2)[:50] + flipped + range_log(4)
    health = ascii_log("RXSTATUS", "0,0", 5)
    data += health[:50] + health + health.replace(b";0", b";1") + range_log(6) + range_log(7)[:-1]
    assert [packet.time_ns - START_NS for packet in decode(data, size)] == [
        second * 10**9 for second in (1, 4, 5, 6)
    ]


def test_a_corrupt_length_does_not_hold_up_a_live_stream():
    broken = bytearray(range_log(1))
    broken[9] = 0x70
    assert len(nav.NovatelDecoder().feed(bytes(broken) + range_log(2))) == 1


def test_ionutc_and_almanac_in_both_forms():
    ionutc = "1e-8,2e-8,-6e-8,-1e-7,9e4,1e5,-7e4,-5e5,2000,61440,1e-9,2e-15,1929,7,18,19,0"
    entry = "7,2000,61440.0,0.01,-8e-9,1.5,0.5,-2.0,1e-4,3e-12,1.4e-4,2.656e7,0.02,1,0,0,TRUE"
    text = ascii_log("IONUTC", ionutc) + ascii_log("ALMANAC", f"1,{entry}")
    for data in (text, b"".join(message.to_binary().message for message in edie_messages(text))):
        decoder = nav.NovatelDecoder()
        decoder.feed(data)
        alpha, beta = (1e-8, 2e-8, -6e-8, -1e-7), (9e4, 1e5, -7e4, -5e5)
        assert decoder.ionosphere_utc == (alpha, beta, 18, 19)
        orbit = 2.656e7, 0.01, 0.3 * math.pi + 0.02, 1.5, -8e-9, 0.5, -2.0, 1e-4, 3e-12
        assert decoder.almanac[7][:3] == (7, 0, START_NS + 61_440 * 10**9)
        assert decoder.almanac[7][3:] == pytest.approx(orbit)


def test_no_content_behind_a_good_checksum_makes_it_raise_or_grow():
    generator = random.Random(3)
    decoder = nav.NovatelDecoder()
    names = ["RANGE", "RANGECMP", "GPSEPHEM", "RAWEPHEM", "ALMANAC", "RXSTATUS", "BESTXYZ"]
    words = ["0", "1", "1", "5", "-1", "nan", "1e400", "1e300", "", "08101c04", "4294967295"]
    for second in range(3000):
        body = struct.pack("<I", generator.randrange(4)) + generator.randbytes(second % 300)
        number = generator.choice([7, 8, 41, 43, 73, 93, 140, 241, second])
        text = ",".join(generator.choices(words, k=generator.randrange(40)))
        decoder.feed(binary_log(number, body, second) + generator.randbytes(9))
        decoder.feed(ascii_log(generator.choice(names), text, second))
        signal = ",".join(generator.choices(words, k=7))
        decoder.feed(ascii_log("RANGE", f"1,5,0,{signal},08101c04", second + 0.5))
    assert decoder.decoded["RANGE"] > 100
    assert len(decoder.skipped) < 300


@pytest.mark.parametrize(
    "name",
    [
        "auburn/test1_rcvr1.dat",
        "novatel/OnceEachAgain.ASC",
        "novatel/OnceEachAgain.GPS",
        "novatel/OneEach.ASC",
        "novatel/oemv_200911218.gps",
        "novatel/rxstatus.gps",
        "novatel/test2_rcvr1.dat",
    ],
)
def test_agreement_with_novatels_own_decoder(data_folder, name):
    data = (data_folder / name).read_bytes()[:300_000]
    wanted = ("RANGE", "GPSEPHEM", "RAWEPHEM", "BESTXYZ", "RXSTATUS")
    messages = [expanded(message) for message in edie_messages(data)]
    messages = [message for message in messages if message.name in wanted]
    assert messages
    for packet, message in zip(decode(data, 999), messages, strict=True):
        if message.name == "RANGE":
            expected = [
                (item.psr, -item.adr, item.dop, item.C_No, item.lock_time, item.sv_prn)
                for item in message.obs
                if not item.c_status & 0x03E70000 and item.c_status & CODE
            ]
            difference = np.subtract([row[:6] for row in packet.observations.tolist()], expected)
            if "OnceEachAgain" in name:  # whole rollovers apart: see the next test
                difference[:, 1] -= np.round(difference[:, 1] / 2**23) * 2**23
            assert np.abs(difference).max() < 1e-3
        elif message.name == "GPSEPHEM":
            names = {"mean_anomaly": "m0", "eccentricity": "ecc", "perigee_argument": "omega"}
            names |= {"inclination": "i0", "inclination_rate": "i_dot", "node_longitude": "omega0"}
            names |= {"node_rate": "omega_dot", "mean_motion_offset": "delta_n", "issue": "iode1"}
            names |= {"group_delay": "tgd", "health": "health6", "prn": "prn", "af0": "af0"}
            names |= {key: key for key in ("cuc", "cus", "crc", "crs", "cic", "cis", "af1", "af2")}
            for ours, theirs in names.items():
                assert getattr(packet, ours) == getattr(message, theirs)
            assert packet.sqrt_a == math.sqrt(message.a)
            assert packet.toe_ns == (message.wn * 604_800 + int(message.toe)) * 10**9
        elif message.name == "BESTXYZ":
            assert packet.position_ecef == (message.x, message.y, message.z)
            assert packet.velocity_ecef == (message.x_1, message.y_1, message.z_1)
        elif message.name == "RXSTATUS":
            assert packet.errors == message.rx_error
            assert packet.status == message.status_words[0].status_word


def test_compressed_phase_continues_the_receivers_own_plain_phase(data_folder):
    """This receiver's phase is over half a rollover from its code, which misleads EDIE."""
    packets = decode((data_folder / "novatel/OnceEachAgain.GPS").read_bytes())
    plain, compressed = (p.observations for p in packets if isinstance(p, nav.GnssMeasurements))
    moved = (compressed["carrier_phase"] - plain["carrier_phase"]) * WAVELENGTH
    assert moved == pytest.approx(compressed["pseudorange"] - plain["pseudorange"], abs=2)


@pytest.mark.parametrize(
    ("binary", "text"),
    [
        ("novatel/test2_rcvr1.dat", "novatel/test2_rcvr1_decompressed.ASC"),
        ("auburn/test1_rcvr2.dat", "auburn/test1_rcvr2.ASC"),
    ],
)
def test_the_same_logs_in_another_form_agree(data_folder, binary, text):
    def observations(name):
        packets = decode((data_folder / name).read_bytes())
        epochs = [packet for packet in packets if isinstance(packet, nav.GnssMeasurements)]
        return [row for epoch in epochs for row in epoch.observations.tolist()]

    difference = np.abs(np.subtract(observations(binary), observations(text)))
    assert len(difference) > 4000
    assert (np.nanmax(difference, axis=0) <= [1e-3, 1e-3, 1e-3, 0.051, 1e-3, 0, 0]).all()
