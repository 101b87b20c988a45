"""The folder that a run writes as it goes, and from which it can be replayed.

Files only grow, and nothing is held back in a buffer, so that a run which is cut off keeps all
that it had. Readers leave out a last line that is not whole.
"""

import datetime
import itertools
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple, Self

import numpy as np
import yaml

from campaigns.bench.bench_file import RECEIVER_FILES, plain
from campaigns.formats.gps_time import from_datetime
from campaigns.record.arrays import Floats, Integers
from campaigns.record.state_files import TRUTH_COLUMNS, truth_text
from verification import InputError, read_yaml, write_atomically
from verification.inputs.text import read_text

HEADER_FILE, ARRIVALS_FILE = "run.yaml", "arrivals.csv"
TRUTH_FILE, GUIDANCE_FILE = "truth.csv", "guidance.jsonl"

_FORMAT = 1
_ARRIVAL_COLUMNS = "elapsed_ns,receiver,bytes"
_SEPARATORS = re.compile("[,;\t]")
_MOST_TEXT_BYTES = 1 << 29


class Arrival(NamedTuple):
    """Bytes from one receiver."""

    elapsed_ns: int  # since the start of the run
    receiver: int
    data: bytes


@dataclass(frozen=True)
class Header:
    """What a replay needs to fly the same scenario again."""

    scenario: str
    source: str
    shortened: bool
    overrides: Mapping[str, Any]


def new_folder(logs: Path, scenario: str) -> Path:
    """One that no earlier run has used."""
    name = f"{scenario}-{datetime.datetime.now(datetime.UTC):%Y%m%dT%H%M%SZ}"
    for number in itertools.count(1):
        folder = logs / (name if number == 1 else f"{name}-{number}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            continue
        break
    return folder


class RunWriter:
    def __init__(self, folder: Path, header: Header) -> None:
        self.folder = folder
        content = {"format": _FORMAT, **vars(header), "overrides": dict(header.overrides)}
        write_atomically(folder / HEADER_FILE, yaml.safe_dump(content, sort_keys=False))
        self._files: dict[str, IO[bytes]] = {}
        for name in RECEIVER_FILES:
            self._append(name, b"")
        self._append(ARRIVALS_FILE, f"{_ARRIVAL_COLUMNS}\n".encode())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for file in self._files.values():
            with file:
                os.fsync(file.fileno())

    def arrival(self, arrival: Arrival) -> None:
        elapsed_ns, receiver, data = arrival
        self._append(RECEIVER_FILES[receiver], data)
        self._append(ARRIVALS_FILE, b"%d,%d,%d\n" % (elapsed_ns, receiver, len(data)))

    def truth(self, time_ns: Integers, states_ecef: Floats) -> None:
        heading = "" if TRUTH_FILE in self._files else ",".join(TRUTH_COLUMNS) + "\n"
        self._append(TRUTH_FILE, (heading + truth_text(time_ns, states_ecef)).encode())

    def decision(self, entry: Mapping[str, Any]) -> None:
        self._append(GUIDANCE_FILE, f"{json.dumps(entry)}\n".encode())

    def _append(self, name: str, data: bytes) -> None:
        if name not in self._files:
            self._files[name] = (self.folder / name).open("xb")
        self._files[name].write(data)
        self._files[name].flush()


def read_header(folder: Path, scenario: str) -> Header:
    path = folder / HEADER_FILE
    if not path.is_file():
        raise InputError(f"{folder}: not the folder of one bench run: it has no {HEADER_FILE}")
    with read_yaml(path) as root:
        root.check_format(_FORMAT)
    with read_yaml(path) as root:
        keys = "scenario", "source"
        nodes = root.fields(*keys, "format", "shortened", "overrides", required=keys)
        if nodes["scenario"] and nodes["scenario"].text() != scenario:
            nodes["scenario"].problem(f"a run of {nodes['scenario'].text()}, not of {scenario}")
        return Header(
            scenario,
            nodes["source"].choice("emulated", "live"),
            nodes["shortened"].boolean(),
            {key: plain(value) for key, value in nodes["overrides"].mapping().items()},
        )


def whole_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Each with its number."""
    *lines, _ = read_text(path, _MOST_TEXT_BYTES).split("\n")
    return ((number, line) for number, line in enumerate(lines, 1) if line.strip())


def read_schedule(folder: Path) -> Integers:
    """The (n, 3) rows of the arrivals file."""
    path, rows, latest_ns = folder / ARRIVALS_FILE, [], 0
    for number, line in whole_lines(path):
        if line == _ARRIVAL_COLUMNS:
            continue
        try:
            elapsed_ns, receiver, size = row = [int(word) for word in line.split(",")]
            if not (
                latest_ns <= elapsed_ns < 1 << 62 and receiver in (0, 1) and 0 < size < 1 << 31
            ):
                raise ValueError
        except ValueError:
            cause = f"expected {_ARRIVAL_COLUMNS}, in order of time, not {line[:60]!r}"
            raise InputError(f"{path}:{number}: {cause}") from None
        latest_ns = elapsed_ns
        rows.append(row)
    schedule = np.array(rows, np.int64).reshape(-1, 3)
    for receiver, name in enumerate(RECEIVER_FILES):
        listed = int(schedule[schedule[:, 1] == receiver, 2].sum())
        held = (folder / name).stat().st_size if (folder / name).is_file() else -1
        if held < listed:
            found = "is missing" if held < 0 else f"has only {held}"
            raise InputError(f"{path} lists {listed} bytes of {name}, which {found}")
    return schedule


def read_arrivals(folder: Path, schedule: Integers) -> Iterator[Arrival]:
    with ExitStack() as stack:
        files = [stack.enter_context((folder / name).open("rb")) for name in RECEIVER_FILES]
        for elapsed_ns, receiver, size in schedule.tolist():
            yield Arrival(elapsed_ns, receiver, files[receiver].read(size))


def read_truth(path: Path) -> dict[int, Floats]:
    """Both spacecraft's (2, 6) Earth-fixed states, by time."""
    lines = read_text(path, _MOST_TEXT_BYTES).split("\n")
    rows = (
        (number, [word.strip(' \t"') for word in _SEPARATORS.split(line.rstrip(",; \t"))])
        for number, line in enumerate(lines, 1)
        if line.strip(",; \t")
    )
    number, names = next(rows, (1, []))
    names = [name.lower() for name in names]
    if "status" in names:
        raise InputError(f"{path}:{number}: these are estimates, not truth")
    if any(names.count(name) != 1 for name in TRUTH_COLUMNS):
        raise InputError(f"{path}:{number}: expected the columns {','.join(TRUTH_COLUMNS)}")
    places = [names.index(name) for name in TRUTH_COLUMNS]
    states = {}
    for number, words in rows:
        try:
            time_text, *texts = (words[place] for place in places)
            values = [float(text) for text in texts]
            if len(words) > len(names) or not all(map(math.isfinite, values)):
                raise ValueError
            time_ns = from_datetime(datetime.datetime.fromisoformat(time_text))
        except (ValueError, IndexError, TypeError):
            if number == len(lines):
                break
            cause = "expected a GPS time as 2024-10-01T00:00:00, with no zone, and twelve numbers"
            found = lines[number - 1][:200]
            raise InputError(f"{path}:{number}: {cause}, not {found!r}") from None
        if time_ns in states:
            raise InputError(f"{path}:{number}: {time_text} is there twice")
        states[time_ns] = np.cumsum(np.reshape(values, (2, 6)), axis=0)
    return states
