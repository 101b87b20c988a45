"""Seeded edits of good files: whatever is read of them is right, and what is lost is little.

No edit puts a digit, sign or blank in a number's place, since only its value could show that.
"""

import os
import random

import numpy as np
import pytest

from verification import InputError

EDITS = int(os.environ.get("NAVRVM_FUZZ_EDITS", 120))
JUNK = [b"x", b"*", b",", b"\0", b"\xff", b">", b"#", b"\t"]


def edit(data, first, generator):
    """One kind of damage after the line `first`."""
    lines = data.splitlines(keepends=True)
    row = generator.randrange(first, len(lines))
    line = lines[row]
    at = generator.randrange(len(line))
    kind = generator.choice(
        ["junk", "insert", "delete", "cut", "drop", "repeat", "noise", "splice"]
    )
    lines[row] = {
        "junk": line[:at] + generator.choice(JUNK) + line[at + 1 :],
        "insert": line[:at] + generator.choice([*JUNK, b" ", b"7", b"\n"]) + line[at:],
        "delete": line[:at] + line[at + 1 :],
        "cut": line[:at] + b"\n",
        "drop": b"",
        "repeat": line + line,
        "noise": generator.randbytes(40).replace(b"\r", b"") + b"\n" + line,
        "splice": line[: at + 1].rstrip() + b"x\n",
    }[kind]
    if kind == "splice":
        del lines[row + 1 : row + generator.randrange(2, 16)]
    return kind, b"".join(lines)


def values(recording):
    """Each number that was read, under what it is of."""
    found = {}
    for component, rows in recording.tracks.items():
        for *numbers, _, prn, _, _, time_ns in rows.tolist():
            found |= {(component, prn, time_ns, n): x for n, x in enumerate(numbers) if x == x}
    for item in recording.broadcasts:
        found[item.satellite, item.ephemeris.toe_ns] = item.ephemeris
    for satellite, orbit in recording.orbits.items():
        for time_ns, sample in orbit.items():
            numbers = enumerate((*sample.position_ecef, sample.clock_offset))
            found |= {(satellite, time_ns, n): x for n, x in numbers if np.isfinite(x)}
    return found


def two_lines_each(files):
    text = files.header(2.11, ["C1", "L1", "D1", "S1", "P1", "P2", "L2"])
    for second in range(0, 600, 30):
        rows = {
            f"G{n:02}": files.values(n, second) + files.values(n + 1, second)[:1] * 3
            for n in range(1, 15)
        }
        text += files.epoch(2.11, second, rows)
    return text


SAMPLES = {
    "observations 2": lambda files: files.observations(2.11, range(0, 600, 30)),
    "observations 2, continued": two_lines_each,
    "observations 3": lambda files: files.observations(3.04, range(0, 600, 30)),
    "navigation 2": lambda files: files.navigation(2.11, (0, 2, 4, 6)),
    "navigation 3": lambda files: files.navigation(3.04, (0, 2, 4, 6), galileo_sources=517),
    "navigation 4": lambda files: files.navigation(4.0, (0, 2, 4, 6)),
    "SP3": lambda files: files.sp3(range(20)),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_in_a_body_costs_little_and_is_never_a_wrong_value(files, name):
    data = SAMPLES[name](files).encode()
    right = values(files.read(data))
    first = data[: max(data.find(b"END OF HEADER"), 70)].count(b"\n") + 1
    generator = random.Random(name)
    for _ in range(EDITS):
        kind, edited = edit(data, first, generator)
        recording = files.read(edited)
        found = values(recording)
        assert found.items() <= right.items(), kind
        lost = 1 - len(found) / len(right)
        assert lost < (0.21 if kind == "splice" else 0.11), kind
        assert recording.warnings or lost < 0.011, kind  # the end of a line leaves no trace


@pytest.mark.parametrize("name", SAMPLES)
def test_any_damage_gives_a_recording_or_an_input_error(files, name):
    data = SAMPLES[name](files).encode()[:2500]
    generator = random.Random(name)
    read = 0
    for _ in range(EDITS // 2):
        edited = bytearray(data)
        for _ in range(generator.randint(1, 4)):
            at = generator.randrange(len(edited))
            patch = generator.choice([b"", b"\n", b"9", b"-", b"\xff", b" ", b"e99", b">", b"inf"])
            edited[at : at + generator.choice([0, 1, len(patch), 40])] = patch
        try:
            read += bool(values(files.read(bytes(edited))))
        except InputError as error:
            assert str(files.folder) in str(error)  # noqa: PT017
    assert read > EDITS // 8
