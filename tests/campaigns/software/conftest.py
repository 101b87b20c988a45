import argparse
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from campaigns.software.choice import chosen_software
from campaigns.software.options import add_options

ROOT = Path(__file__).parents[3]
# The protocol, written from the manual and not with nav's codec.
PRELUDE = """
import os, signal, struct, subprocess, sys, time, zlib
def frame(kind, payload):
    body = b"NV" + struct.pack("<BBHH", 1, kind, len(payload), len(payload) ^ 0xFFFF) + payload
    return body + struct.pack("<I", zlib.crc32(body))
def write(data):
    sys.stdout.buffer.write(data); sys.stdout.buffer.flush()
def read():
    header = sys.stdin.buffer.read(8)
    return sys.stdin.buffer.read(struct.unpack("<H", header[4:6])[0] + 4)[:-4] if header else None
def end(wake_ns=0):
    write(frame(16, struct.pack("<q", wake_ns)))
def say(text):
    print(text, file=sys.stderr, flush=True)
def start():
    read(); end()
"""


@pytest.fixture
def choose(tmp_path):
    def choose(text, *more):
        parser = argparse.ArgumentParser()
        add_options(parser.add_argument)
        return chosen_software(parser.parse_args([f"--under-test={text}", *more]), tmp_path)

    return choose


@pytest.fixture
def script(tmp_path):
    """Gives the value of --under-test for a program with this body."""

    def script(body):
        path = tmp_path / "program.py"
        path.write_text(PRELUDE + body)
        return "exec:" + shlex.join([sys.executable, "-S", str(path)])

    return script


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    if not (compiler := shutil.which("cc")):
        pytest.skip("no C compiler")
    binary = tmp_path_factory.mktemp("example") / "difference_fixes"
    flags = "-std=c99", "-O2", "-Wall", "-Wextra", "-Werror"
    subprocess.run(
        [compiler, *flags, "-o", binary, ROOT / "examples/difference_fixes.c"], check=True
    )
    return binary
