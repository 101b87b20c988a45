"""Everything in `stored/` was written by release 0.1.0, and is never to be written again."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest


@pytest.fixture
def stored():
    return Path(__file__).with_name("stored")


@pytest.fixture
def unpack(stored, tmp_path):
    """`starter` and `visors` are projects from `navrvm init`. `files` has one of each format."""

    def unpack(name):
        with zipfile.ZipFile(stored / f"{name}.zip") as archive:
            archive.extractall(tmp_path / name)
        return tmp_path / name

    return unpack


@pytest.fixture
def navrvm():
    def navrvm(folder, *words, statuses=(0,)):
        command = [sys.executable, "-m", "campaigns.cli", *map(str, words)]
        environment = {name: each for name, each in os.environ.items() if "PYTEST" not in name}
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode in statuses, done.stdout + done.stderr
        return done.stdout

    return navrvm
