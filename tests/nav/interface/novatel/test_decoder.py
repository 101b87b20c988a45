import dataclasses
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
EDIES_ORBIT = {"mean_anomaly": "m0", "eccentricity": "ecc", "perigee_argument": "omega"}
EDIES_ORBIT |= {"inclination": "i0", "inclination_rate": "i_dot", "node_longitude": "omega0"}
EDIES_ORBIT |= {"node_rate": "omega_dot", "mean_motion_offset": "delta_n"}
EDIES_ORBIT |= {key: key for key in ("cuc", "cus", "crc", "crs", "cic", "cis")}


def ascii_log(name, body, second=0.0, status="FINESTEERING"):
    text = f"{name}A,COM1,0,70.0,{status},2000,{second:.3f},00000000,0000,1;{body}".encode()
    return b"#%s*%08x\r\n" % (text, novatel_edie.calculate_crc(text))


def abbreviated_log(name, body, second=0.0):
    header = f"<{name} COM1 0 70.0 FINESTEERING 2000 {second:.3f} 00000000 0000 1"
    return f"{header}\r\n<     {body.replace(',', ' ')}\r\n".encode()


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


def decode(data, size=1 << 20, signals=(nav.Signal.G1,)):
    decoder = nav.NovatelDecoder(signals)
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
    decoder = nav.NovatelDecoder(nav.Signal)
    names = ["RANGE", "RANGECMP", "GPSEPHEM", "RAWEPHEM", "ALMANAC", "RXSTATUS", "BESTXYZ"]
    names += ["RANGECMP2", "RANGECMP4", "GALEPHEMERIS", "GALFNAVEPHEMERIS"]
    numbers = [7, 8, 41, 43, 73, 93, 140, 241, 631, 1122, 1273, 1309, 1310, 2050]
    words = ["0", "1", "1", "5", "-1", "nan", "1e400", "1e300", "", "08101c04", "4294967295"]
    for second in range(3000):
        body = struct.pack("<I", generator.randrange(4)) + generator.randbytes(second % 300)
        number = generator.choice([*numbers, second])
        if number in (1273, 2050):
            body = struct.pack("<I", len(body) - 4) + body[4:]
        text = ",".join(generator.choices(words, k=generator.randrange(40)))
        decoder.feed(binary_log(number, body, second) + generator.randbytes(9))
        decoder.feed(ascii_log(generator.choice(names), text, second))
        decoder.feed(abbreviated_log(generator.choice(names), text, second))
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
            names = EDIES_ORBIT | {"issue": "iode1", "group_delay": "tgd", "health": "health6"}
            names |= {key: key for key in ("prn", "af0", "af1", "af2")}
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


# System and signal type in the tracking status, from NovAtel's manual.
STATUS_BITS = {"G1": 0, "G2": 9 << 21, "G5": 14 << 21}
STATUS_BITS |= {name: 3 << 16 | kind << 21 for name, kind in [("E1", 2), ("E5a", 12), ("E5b", 17)]}
L2C = 17 << 21
# In RANGECMP2 and RANGECMP4: GPS, GLONASS, Galileo and BeiDou, and the signal types of each.
BLOCK_KINDS = {0: [1, 4, 5, 7], 1: [1, 4], 5: [1, 2, 3, 4], 6: [1, 3]}


def packed(fields):
    """Of (width, value), least significant bit first."""
    bits = position = 0
    for width, value in fields:
        bits |= value % (1 << width) << position
        position += width
    data = bits.to_bytes(-(-position // 8), "little")
    return struct.pack("<I", len(data)) + data


def rangecmp2_log(second, generator, lock=131_071):
    draw, fields = generator.randrange, []
    for system, kinds in BLOCK_KINDS.items():
        for prn in (3, 17):
            fields += [(8, prn), (8, prn), (4, 7), (5, system), (1, 0)]
            fields += [(29, draw(2 * 10**7, 3 * 10**7)), (21, draw(-40_000, 40_000))]
            fields.append((4, len(kinds)))
            for kind in kinds:
                fields += [(5, kind), (3, 7), (17, lock), (7, 4), (64, generator.getrandbits(64))]
    return binary_log(1273, packed(fields), second)


def rangecmp4_log(second, generator, lock=15, number=1):
    """Reference blocks on whole seconds, and differential ones between."""
    differential = second % 1 != 0
    fields = [(16, sum(1 << system for system in BLOCK_KINDS))]
    for system, kinds in BLOCK_KINDS.items():
        fields += [(64, 1 << 2 | 1 << 16), (16, sum(1 << kind for kind in kinds))]
        fields += [(len(kinds), -1), (len(kinds), -2)]  # the second satellite lacks the first kind
        for count in (len(kinds), len(kinds) - 1):
            fields += [(1, differential), (3, number)] + [(5, 7)] * (system == 1 > differential)
            for place in range(count):
                fields += [(2, 1), (11, generator.randrange(600, 1100)), (4, lock), (8, 0x33)]
                widths = [20, 23, 14] if place else [37, 23, 26]
                if differential:
                    widths = [19, 16, 14 if place else 18]
                fields += [(width, generator.getrandbits(width) | 1) for width in widths]
    return binary_log(2050, packed(fields), second)


def by_signal(packet):
    rows = {("G1", row[5]): row[:4] for row in packet.observations.tolist()}
    return rows | {(nav.Signal(r[7]).name, r[5]): r[:4] for r in packet.other_signals.tolist()}


def edies_by_signal(message):
    names = {bits: name for name, bits in STATUS_BITS.items()}
    return {
        (names[item.c_status & 0x03E70000], item.sv_prn): (item.psr, -item.adr, item.dop, item.C_No)
        for item in message.obs
        if item.c_status & 0x03E70000 in names and item.c_status & CODE
    }


def signals_log(second, *tracked, number=43):
    """Of (PRN, status bits)."""
    records = [
        struct.pack("<HHdfdffffI", prn, 0, 2e7, 0, -bits, 0, 0, 45, 99 + second, LOCKED | bits)
        for prn, bits in tracked
    ]
    return binary_log(number, struct.pack("<I", len(records)) + b"".join(records), second)


@pytest.mark.parametrize(("make", "count"), [(rangecmp2_log, 12), (rangecmp4_log, 10)])
@pytest.mark.parametrize("form", ["binary", "ascii", "abbrev_ascii"])
def test_compressed_logs_agree_with_novatels_own_decoder(make, count, form):
    generator = random.Random(5)
    data = b"".join(make(10 + step / 4, generator) for step in range(8))
    parser = oem.Parser()
    parser.decompress_range_cmp = False
    parser.write(data)
    in_form = b"".join(getattr(message, f"to_{form}")().message for message in parser)
    packets = decode(in_form, 97, nav.Signal)
    assert len(packets) == 8
    for packet, message in zip(packets, edie_messages(data), strict=True):
        ours, theirs = by_signal(packet), edies_by_signal(message)
        assert ours.keys() == theirs.keys()
        assert len(ours) == count
        for key, values in ours.items():
            assert values[:2] == pytest.approx(theirs[key][:2], abs=1e-6, rel=0)
            assert values[2:] == pytest.approx(theirs[key][2:], rel=1e-6)
        assert not packet.other_signals["flags"].any()


def test_a_differential_block_is_never_added_to_another_reference():
    generator = random.Random(6)
    logs = [(0.5, 1), (1, 1), (2.5, 2), (9.5, 1), (10, 2), (10.5, 2)]
    data = b"".join(rangecmp4_log(second, generator, number=number) for second, number in logs)
    assert [len(by_signal(p)) for p in decode(data, signals=nav.Signal)] == [0, 10, 0, 0, 10, 10]


@pytest.mark.parametrize(
    ("make", "locks", "flags", "last_lock"),
    [
        (rangecmp2_log, {0: 130_000, 10: 131_071, 20: 131_071}, [0, 0, 0], 150),
        (rangecmp2_log, {0: 131_071, 10: 4000, 200: 131_071}, [0, 1, 1], 131.071),
        (rangecmp4_log, {0: 12, 10: 12, 20: 12, 30: 13}, [0, 0, 0, 0], 65.536),
        (rangecmp4_log, {0: 15, 10: 15, 20: 10, 21: 10}, [0, 0, 1, 0], 9.192),
        (rangecmp4_log, {0: 11, 10: 11, 20: 11}, [0, 0, 1], 16.384),
    ],
)
def test_coarse_lock_times_flag_only_a_lock_that_may_have_broken(make, locks, flags, last_lock):
    generator = random.Random(7)
    result = rows(b"".join(make(second, generator, lock) for second, lock in locks.items()))
    result = result[result["prn"] == 3]
    assert result["flags"].tolist() == flags
    assert result["lock_time"][-1] == pytest.approx(last_lock)


@pytest.mark.parametrize("number", [43, 631])
def test_only_the_signals_asked_for_are_given(number):
    data = signals_log(0, *((5, bits) for bits in STATUS_BITS.values()), number=number)
    for names in (["G1"], ["G2", "E5b"], list(STATUS_BITS)):
        (packet,) = decode(data, signals=[nav.Signal[name] for name in names])
        phases = {name: values[1] for (name, _), values in by_signal(packet).items()}
        assert phases == {name: STATUS_BITS[name] for name in names}
    assert not len(nav.NovatelDecoder().feed(data)[0].other_signals)


def test_l2_is_of_one_component_for_all_satellites():
    decoder, p_code = nav.NovatelDecoder([nav.Signal.G2]), STATUS_BITS["G2"]
    data = signals_log(0, (5, L2C), (6, L2C)) + signals_log(1, (5, L2C), (5, p_code), (6, L2C))
    packets = decoder.feed(data + signals_log(2, (6, L2C)))
    assert [p.other_signals[["prn", "carrier_phase", "flags"]].tolist() for p in packets] == [
        [(5, L2C, 0), (6, L2C, 0)],
        [(5, p_code, nav.ObservationFlag.LOSS_OF_LOCK)],
        [],
    ]
    assert decoder.components == {nav.Signal.G2: "W"}


@pytest.mark.parametrize("status", novatel_edie.TIME_STATUS)
@pytest.mark.parametrize("form", ["binary", "ascii", "abbrev_ascii"])
def test_every_time_status_from_coarse_up_gives_an_epoch(status, form):
    (message,) = edie_messages(range_log(status=status.value))
    assert len(decode(getattr(message, f"to_{form}")().message)) == (status.value >= 100)


def test_range_logs_that_are_not_decoded_are_named():
    decoder = nav.NovatelDecoder()
    data = binary_log(2537, b"") + abbreviated_log("RANGECMP3", "0") + range_log(kind=1)
    assert decoder.feed(data + binary_log(42, b"") + ascii_log("RANGECMP5", "0")) == []
    assert [line.split()[0] for line in decoder.advice] == ["RANGECMP3", "RANGECMP5", "RANGE_1"]
    assert all("log RANGEB" in line for line in decoder.advice)


@pytest.mark.parametrize("size", [1, 5, 1000])
@pytest.mark.parametrize("newline", [b"\r\n", b"\n"])
def test_abbreviated_logs_come_at_their_last_line_and_damage_costs_one(size, newline):
    logs = [edie_messages(signals_log(s, (5, 0), (6, 0)))[0].to_abbrev_ascii() for s in range(7)]
    logs = [log.message.replace(b"\r\n", newline) for log in logs]
    logs[1] = logs[1][: logs[1].rindex(b"<")]
    logs[2] = logs[2][:-20]
    logs[4] = logs[4].replace(b"20000000.000", b"2000 0000.000", 1)
    logs[5] = logs[5].replace(b"08101c04", b"0811c04", 1)
    data = b"<OK" + newline + b"[USB1]".join(logs)
    decoder = nav.NovatelDecoder()
    packets = [p for at in range(0, len(data), size) for p in decoder.feed(data[at : at + size])]
    assert [(p.time_ns - START_NS) // 10**9 for p in packets] == [0, 3, 6]
    assert "no checksum" in decoder.advice[0]
    assert len(decode(data.rstrip(), size)) == 3


@pytest.mark.parametrize("name", ["novatel/OnceEachAgain.GPS", "novatel/oemv_200911218.gps"])
def test_real_logs_in_abbreviated_form_and_on_two_frequencies(data_folder, name):
    data = (data_folder / name).read_bytes()[:40_000]
    messages, packets = edie_messages(data), decode(data, signals=nav.Signal)
    text = b"".join(message.to_abbrev_ascii().message for message in messages)
    again = decode(text, 300, nav.Signal)
    assert [type(packet) for packet in again] == [type(packet) for packet in packets]
    epochs = [[p for p in form if isinstance(p, nav.GnssMeasurements)] for form in (packets, again)]
    ranges = [expanded(message) for message in messages if message.name.startswith("RANGE")]
    for binary, abbreviated, message in zip(*epochs, ranges, strict=True):
        ours, theirs = by_signal(binary), edies_by_signal(message)
        assert {signal for signal, _ in ours} == {"G1", "G2"}
        for key, values in ours.items():
            assert by_signal(abbreviated)[key] == pytest.approx(values, abs=0.051, rel=0)
            assert math.remainder(values[1] - theirs[key][1], 2**23) == pytest.approx(0, abs=1e-3)


def galileo_logs(accuracy=107, e5a_health=0):
    """Each number is different, so that one in another's place shows."""
    orbit = ",".join(f"{number}.5" for number in range(15))
    return {
        "I/NAV": ascii_log(
            "GALINAVEPHEMERIS", f"11,0,0,0,0,0,0,0,0,700,{accuracy},3,604200,600,{orbit},1,2,3,4,5"
        ),
        "F/NAV": ascii_log(
            "GALFNAVEPHEMERIS", f"11,{e5a_health},0,0,0,700,{accuracy},0,604200,600,{orbit},6,7,8,4"
        ),
        "both": ascii_log(
            "GALEPHEMERIS",
            f"11,TRUE,TRUE,0,{e5a_health},0,0,0,0,{accuracy},0,700,604200,{orbit},"
            "0,6,7,8,600,1,2,3,4,5",
        ),
    }


@pytest.mark.parametrize(
    ("kind", "clock"), [("I/NAV", (1, 2, 3, 5)), ("F/NAV", (6, 7, 8, 4)), ("both", (1, 2, 3, 5))]
)
def test_galileo_ephemerides_agree_with_novatels_own_decoder(kind, clock):
    text = galileo_logs()[kind]
    (message,) = edie_messages(text)
    names = EDIES_ORBIT | {"sqrt_a": "root_a"}
    orbit = {ours: getattr(message, theirs) for ours, theirs in names.items()}
    orbit |= zip(("af0", "af1", "af2", "group_delay"), clock, strict=True)
    times = START_NS - 600 * 10**9, START_NS + 600 * 10**9
    expected = nav.Ephemeris(11, 700, 0, *times, system=nav.System.GALILEO, **orbit)
    for data in (text, message.to_binary().message, message.to_abbrev_ascii().message):
        assert decode(data, signals=[nav.Signal.E1]) == [expected]
        assert decode(data) == []
    warned = decode(galileo_logs(accuracy=255)[kind], signals=[nav.Signal.E1])
    assert warned == [dataclasses.replace(expected, health=1)]


def test_fnav_displaces_inav_only_with_a_warning():
    data = galileo_logs()["I/NAV"] + galileo_logs()["F/NAV"] + galileo_logs(e5a_health=1)["F/NAV"]
    assert [(p.af0, p.health) for p in decode(data, signals=nav.Signal)] == [(1, 0), (6, 1)]


@pytest.mark.parametrize(("accuracy", "health"), [(2.0, 0), (4096.0, 1)])
def test_a_gps_ephemeris_of_poor_accuracy_is_unhealthy(accuracy, health):
    body = f"5,0,0,9,9,2000,2000,7200,2.656e7,{'0,' * 14}9,7200,0,0,0,0,TRUE,1e-4,{accuracy**2}"
    assert decode(ascii_log("GPSEPHEM", body))[0].health == health
