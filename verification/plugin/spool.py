"""A way back from child processes, in which the fixtures are only copies."""

import os
import pickle
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any


class Spool:
    """A file that any process appends to, and the one that made it reads."""

    def __init__(self) -> None:
        self._path = Path(tempfile.mkdtemp(prefix="navrvm-"), "spool")
        self._path.touch()
        self._pid = os.getpid()
        self._reader = self._path.open("rb", buffering=0)
        self._pending = b""

    def __getstate__(self) -> dict[str, Any]:
        """A copy is elsewhere, even within this process."""
        return {"_path": self._path, "_pid": 0}

    @property
    def is_elsewhere(self) -> bool:
        return os.getpid() != self._pid

    def adopt(self) -> None:
        """Make this process the one that reads."""
        self._pid = os.getpid()

    def send(self, kind: str, content: object) -> None:
        entry = pickle.dumps((kind, content))
        with self._path.open("ab", buffering=0) as file:
            file.write(len(entry).to_bytes(8) + entry)

    def received(self) -> Iterator[tuple[str, Any]]:
        self._pending += self._reader.read()
        if not self._pending:
            return
        start = 0
        # The last entry may still be being written.
        while (end := start + 8 + int.from_bytes(self._pending[start : start + 8])) <= len(
            self._pending
        ):
            yield pickle.loads(self._pending[start + 8 : end])
            start = end
        self._pending = self._pending[start:]

    def close(self) -> None:
        self._reader.close()
        if not self.is_elsewhere:
            shutil.rmtree(self._path.parent, ignore_errors=True)
