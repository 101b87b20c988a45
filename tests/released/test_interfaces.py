"""A program that was written against release 0.1.0 keeps working."""

import importlib
import json
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import campaigns
import nav
from campaigns.cli import command_parser
from campaigns.testbed import load_scenario
from nav.interface.payloads import LAST_VERSION_1_TYPE

HERE = Path(__file__).parent
_SURFACE = runpy.run_path(str(HERE / "surface.py"))
plain, surface = _SURFACE["plain"], _SURFACE["surface"]
NAMES = json.loads((HERE / "stored/names.json").read_text())
FRAMES = [json.loads(line) for line in (HERE / "stored/frames.jsonl").read_text().splitlines()]


def holds(now, then):
    """Whether a value has all that it had. It may have gained fields."""
    if isinstance(then, dict):
        return isinstance(now, dict) and all(k in now and holds(now[k], then[k]) for k in then)
    if isinstance(then, list):
        return isinstance(now, list) and len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("pinned", FRAMES, ids=lambda pinned: pinned["packet"]["type"])
def test_a_frame_means_what_it_did_and_is_written_as_it_was(pinned):
    packet = nav.decode(bytes.fromhex(pinned["frame"]))
    assert holds(plain(packet), pinned["packet"])
    assert nav.encode(packet).hex() == pinned["frame"]


def test_every_type_of_version_1_frame_is_pinned():
    types = {bytes.fromhex(pinned["frame"])[3] for pinned in FRAMES}
    assert types == set(range(1, LAST_VERSION_1_TYPE + 1))


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_takes_the_calls_that_it_took(name):
    module, attribute = name.split(":")
    assert attribute in importlib.import_module(module).__all__
    item = getattr(importlib.import_module(module), attribute)
    then, now = NAMES[name], surface(item)
    assert now.get("layout") == then.get("layout")
    assert holds(now.get("members", {}), then.get("members", {}))
    assert [each for each in then.get("attributes", ()) if not hasattr(item, each)] == []
    for call, former in then.get("calls", {}).items():
        present = {name: (kind, optional) for name, kind, optional in now["calls"][call]}
        for place, (argument, kind, optional) in enumerate(former):
            assert present.pop(argument) in ((kind, optional), (kind, True)), (call, argument)
            assert "POSITIONAL" not in kind or now["calls"][call][place][0] == argument
        assert all(optional for _, optional in present.values()), (call, present)


def test_every_command_has_the_options_that_it_had(stored):
    for command, options in json.loads((stored / "options.json").read_text()).items():
        assert set(options) <= set(command_parser(command)._option_string_actions), command


def test_scenario_files_mean_what_they_did(unpack):
    project, then = unpack("visors"), json.loads((unpack("files") / "scenarios.json").read_text())
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(project)
        for name, values in then.items():
            del values["files"]
            assert holds(plain(load_scenario(name, shortened=True)), values), name


def test_the_example_program_flies_in_a_world_of_later_frames(unpack, navrvm):
    if not (compiler := shutil.which("cc")):
        pytest.skip("no C compiler")
    folder = unpack("files")
    subprocess.run([compiler, "-o", "program", "difference_fixes.c"], cwd=folder, check=True)
    changes = "duration=5 min", "settling=1 min", "receiver.signals=[G1, G2, E1]"
    options = "--under-test=exec:./program", "--out=out", *(f"--set={each}" for each in changes)
    printed = navrvm(folder, "simulate", "T.3.1", *options)
    assert float(re.search(r"Absolute position +(\S+) m", printed)[1]) < 30


def test_the_former_name_of_serve_answers_a_host_of_that_release():
    turn = bytes.fromhex(next(f["frame"] for f in FRAMES if f["packet"]["type"] == "Turn"))
    sent = nav.encode(nav.Telecommand(0, 0, {"spacecraft": 1})) + turn
    command = [sys.executable, "-m", "campaigns.under_test.serve"]
    answers = subprocess.run(command, input=sent, capture_output=True, check=True).stdout
    assert [type(each).__name__ for each in nav.FrameReader().feed(answers)].count("TurnEnd") == 2


def test_navrvm_itself_uses_no_former_path():
    former = "|".join(map(re.escape, sys.modules["campaigns._released"]._MOVED))
    package = Path(campaigns.__file__).parent
    sources = [*package.rglob("*.py"), *package.with_name("benchmarks").glob("*.py")]
    pattern = re.compile(rf"(from|import) campaigns\.({former})\b")
    assert [path.name for path in sources if pattern.search(path.read_text("utf-8"))] == []
