"""A suite as one pytest item, which runs its command and reads the JUnit XML that it wrote."""

import contextlib
import glob
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import psutil
import pytest

from verification.errors import InputError
from verification.inputs.units import Quantity
from verification.requirements.limits import describe_excess
from verification.requirements.model import Suite
from verification.requirements.specification import Specification
from verification.requirements.suites import JUNIT
from verification.runs.junit_reader import read_cases
from verification.runs.model import SUITE_PREFIX
from verification.runs.suites import SuiteRun, link_cases
from verification.runs.text import without_machine_paths
from verification.runs.verdicts import judge_readings

_OUTPUT_SHOWN = 20_000
_MOST_FAILURES_SHOWN = 50
# How a shell reports that a signal ended its command.
_SIGNALLED = range(129, 160)


class SuiteItem(pytest.Item):
    """`outcome` is there once it has run."""

    def __init__(self, *, suite: Suite, specification: Specification, **node: Any) -> None:
        name = SUITE_PREFIX + suite.id
        super().__init__(name=name, nodeid=name, **node)
        self.suite = suite
        self.outcome: SuiteRun | None = None
        self._specification = specification

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name

    def runtest(self) -> None:
        root, suite = self.config.rootpath, self.suite
        with tempfile.TemporaryDirectory(prefix="navrvm-", ignore_cleanup_errors=True) as scratch:
            junit, log = Path(scratch, "junit.xml"), Path(scratch, "output")
            earlier = _stamps(suite, root)
            status = _execute(suite, root, junit, log)
            self.add_report_section("call", "stdout", _end_of(log))
            files = sorted(junit.rglob("*.xml")) if junit.is_dir() else [junit] * junit.exists()
            files += [path for path, stamp in _stamps(suite, root).items() - earlier.items()]
            cases, unreadable = [], ""
            for file in sorted(files):
                try:
                    cases += read_cases(file)
                except InputError as error:
                    unreadable = str(error)
        run = self.outcome = link_cases(self._specification, suite, cases, root)
        is_explained = any(case.outcome == "failed" for case in cases)
        if status is None:
            fault = f"timed out after {Quantity(suite.timeout, 's')}"
        elif status < 0 or status in _SIGNALLED or (status and not is_explained):
            ending = f"signal {-status}" if status < 0 else f"status {status}"
            fault = f"the command ended with {ending}" + ", and wrote no results" * (not files)
        else:
            fault = unreadable or "the command wrote no result file" * (not files)
        run.fault = without_machine_paths(fault or run.fault, root)
        if failures := self._failures(run):
            pytest.fail("\n".join(failures[:_MOST_FAILURES_SHOWN]), pytrace=False)

    def _failures(self, run: SuiteRun) -> list[str]:
        lines = [run.fault] * bool(run.fault)
        for each in run.results:
            name = each.result.test.partition("::")[2]
            link = self._specification.cells[each.requirement, each.scenario]
            if each.result.outcome == "failed":
                lines.append(f"{name} failed: {each.result.message}")
            for measurement in judge_readings(self._specification, link, each.result):
                if measurement.verdict == "fail":
                    lines.append(f"{name}: {each.requirement}: {describe_excess(measurement)}")
        lines += [f"{each.id.partition('::')[2]} failed" for each in run.unlinked if each.failed]
        return list(dict.fromkeys(lines))


def _execute(suite: Suite, root: Path, junit: Path, log: Path) -> int | None:
    """The command's exit status, or None if it took too long."""
    quote = shlex.quote if os.name == "posix" else '"{}"'.format
    command = suite.command.replace(JUNIT, quote(str(junit)))
    command = command.replace("{python}", quote(sys.executable))
    with (
        log.open("wb") as output,
        subprocess.Popen(
            command, shell=True, cwd=root, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        ) as shell,
    ):
        try:
            return shell.wait(suite.timeout)
        except subprocess.TimeoutExpired:
            return None
        finally:
            if shell.returncode is None:
                _kill_with_descendants(psutil.Process(shell.pid))


def _kill_with_descendants(parent: psutil.Process) -> None:
    for process in (parent, *parent.children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            process.kill()


def _stamps(suite: Suite, root: Path) -> dict[Path, tuple[int, int]]:
    """By these, a file left by an earlier run is told from a new one."""
    names = (n for each in suite.results for n in glob.glob(each, root_dir=root, recursive=True))  # noqa: PTH207
    paths = (root / name for name in names if (root / name).is_file())
    return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in paths}


def _end_of(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(log.stat().st_size - _OUTPUT_SHOWN, 0))
        return file.read().decode(errors="replace")
