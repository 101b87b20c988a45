"""Reading rvm.json, sound or not."""

import json
import random

import pytest

from verification import InputError
from verification.runs.json_format import format_run, parse_run
from verification.runs.store import read_attachment, read_run


@pytest.fixture
def stored(project):
    project.suite()
    project.waive()
    figure = 'evidence("T.2").figure("plot", b"<svg/>", "A plot")'
    project.edit("bench(measure):", f"bench(measure, evidence):\n    {figure}", "test_suite.py")
    return project.run().folder / "rvm.json"


def test_any_encoding_or_layout_reads_the_same(stored):
    text, run = stored.read_text(encoding="utf-8"), read_run(stored)
    assert format_run(run) == text
    for encoding in ("utf-8-sig", "utf-16"):
        stored.write_bytes(json.dumps(json.loads(text), indent=4).encode(encoding))
        assert read_run(stored) == run


def test_problems_have_lines_and_come_together(stored):
    text = stored.read_text(encoding="utf-8")
    line = next(n for n, each in enumerate(text.splitlines(), 1) if '"cells"' in each) + 1
    for broken, messages in [
        (text[: text.index('"measurements"')], [f"f:{line}: invalid JSON"]),
        (text.replace('"format": 1', '"format": 2'), ["f:2: format 2 is newer"]),
        ("[]", ["f:1: is not an rvm.json"]),
        ('{"format": 1}', ["'requirements' is missing", "'cells' is missing"]),
        ("[" * 100_000, ["too deeply nested"]),
        (text.replace('"reason": ""', '"reason": "", "reason": ""'), [f"f:{line}: duplicate key"]),
        (text.replace('"T.2", "verdict"', '"T.1", "verdict"'), [f"f:{line + 1}: cells[1]: dup"]),
        (
            text.replace('"value": 3.0', '"value": NaN').replace('"value": 2.0', '"value": "2"'),
            [f"f:{line}: cells[0].measurements[0].value: expected", f"f:{line + 1}: cells[1]"],
        ),
    ]:
        with pytest.raises(InputError) as error:
            parse_run(broken, "f")
        for message in messages:
            assert message in str(error.value)


def places_in(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places_in(value[key])


def test_no_damage_gives_a_traceback(project, stored):
    sound = stored.read_text(encoding="utf-8")
    project.write("sound.json", sound)
    generator = random.Random(1)
    statuses = set()
    for _ in range(60):
        record = json.loads(sound)
        holder, key = generator.choice(list(places_in(record)))
        holder[key] = generator.choice([None, "", "kg", "../x", "\0", "\udc80", -1, 7, [], {}])
        stored.write_text(json.dumps(record))
        statuses.add(project.navrvm("report", stored, "--out", "merged")[0])
        statuses.add(project.navrvm("gate", stored, "--baseline", "sound.json")[0])
        statuses.add(project.navrvm("gate", "sound.json", "--baseline", stored)[0])
    assert statuses == {0, 1, 2}


def test_attachments_must_be_intact_and_inside_the_folder(stored):
    name = read_run(stored).evidence[0].figures[0].image
    assert read_attachment(read_run(stored), name) == b"<svg/>"
    (stored.parent / name).write_bytes(b"<svg>altered</svg>")
    assert read_attachment(read_run(stored), name) is None
    stored.write_text(stored.read_text().replace(name, "../pytest.ini"))
    assert read_attachment(read_run(stored), "../pytest.ini") is None
