"""Finding the linked tests that a run never collected.

A path, a node id, `--ignore` or `--lf` keeps pytest from seeing other tests of the same cell. So a
second pytest, with the same arguments, collects the remaining test modules while the tests run.
"""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import pytest

from pytest_navrvm import CENSUS_VARIABLE
from verification.plugin.links import Inventory

INVENTORY_FILE = pytest.StashKey[str]()
_PATIENCE_SECONDS = 300
_OPTIONS: dict[str, object] = {
    "continue_on_collection_errors": True,
    "maxfail": 0,
    **dict.fromkeys(("keyword", "markexpr"), ""),
    **dict.fromkeys(("deselect", "ignore", "ignore_glob", "numprocesses"), None),
    **dict.fromkeys(("lf", "stepwise", "stepwise_skip", "pyargs", "usepdb", "looponfail"), False),
    # The outputs of the run itself must be left alone.
    **dict.fromkeys(("rvm", "basetemp", "htmlpath", "xmlpath", "report_log", "debug"), None),
    "log_file": os.devnull,
}


class Census:
    def __init__(self, config: pytest.Config, files: Sequence[Path], scratch: Path) -> None:
        request = scratch / "request.json"
        request.write_text(json.dumps([str(file) for file in files]))
        self._answer = _answer_to(request)
        words = ["--collect-only", f"--rootdir={config.rootpath}"]
        if config.pluginmanager.has_plugin("cacheprovider"):
            words.append(f"--override-ini=cache_dir={scratch / 'cache'}")
        search_path = os.pathsep.join(os.fspath(entry) or "." for entry in sys.path)
        self._errors = scratch / "errors.txt"
        with self._errors.open("wb") as errors:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "pytest", *words, *config.invocation_params.args],
                cwd=config.invocation_params.dir,
                env={**os.environ, CENSUS_VARIABLE: str(request), "PYTHONPATH": search_path},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=errors,
            )

    def inventory(self) -> Inventory:
        """Wait for the answer. It is empty if the census failed, which leaves cells open."""
        try:
            self._process.wait(_PATIENCE_SECONDS)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            self.stop()
        return Inventory.read(self._answer)

    def failure(self) -> str:
        """Why a file that is missing from the answer was not collected."""
        lines = self._errors.read_text(errors="replace").strip().splitlines()
        return (
            " ".join(lines[-1].removeprefix("E ").split()) if lines else "collection was cut short"
        )

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()


def become_census(config: pytest.Config, request: Path) -> None:
    """Turn this pytest into the one that only collects the files asked for."""
    config.args = json.loads(request.read_text())
    for name, value in _OPTIONS.items():
        if hasattr(config.option, name):
            setattr(config.option, name, value)
    config.stash[INVENTORY_FILE] = str(_answer_to(request))


def _answer_to(request: Path) -> Path:
    return request.with_name("census.json")
