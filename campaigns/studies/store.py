"""Finished work on disk, so that nothing is flown twice and an interrupted study goes on."""

import contextlib
import dataclasses
import datetime
import enum
import hashlib
import io
import os
import pickle
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from campaigns.judging.history import History
from campaigns.studies.key import code_digest, read_code_digest
from verification import write_atomically

MEGABYTE = 10**6
DEFAULT_LIMIT = 250 * MEGABYTE

_HEADER = b"navrvm kept work, format 2\n"
_SUFFIX = ".kept"
_OUTSIDE_NAMES = {
    "collections": ("Counter",),
    "datetime": ("datetime", "timedelta", "timezone"),
    "pathlib": ("PosixPath", "WindowsPath"),
    "numpy": ("dtype", "ndarray", "_frombuffer", "_reconstruct", "scalar"),
}


class Kept(NamedTuple):
    value: Any
    made: datetime.datetime


class Store:
    """One file for each key. Beyond `limit` bytes, those that were used longest ago are dropped."""

    def __init__(self, folder: Path, limit: int = DEFAULT_LIMIT) -> None:
        self._folder, self._limit = folder, limit

    def get(self, key: str) -> Kept | None:
        """A file that is absent, damaged or of another format only means doing the work again."""
        try:
            stored = self._path(key).read_bytes()
            body = stored[len(_seal(key, b"")) :]
            if not (self._limit and stored.startswith(_seal(key, body))):
                return None
            kept = Kept(*_DataOnly(io.BytesIO(body)).load())
        except Exception:
            return None
        with contextlib.suppress(OSError):
            os.utime(self._path(key))
        return kept

    def put(self, key: str, value: object) -> None:
        """Nothing is kept once the code has been edited, since the key names the earlier code.

        Nor does a full disk or a read-only folder stop a run.
        """
        body = pickle.dumps((value, datetime.datetime.now(datetime.UTC)))
        with contextlib.suppress(OSError):
            if self._limit and read_code_digest() == code_digest():
                write_atomically(self._path(key), _seal(key, body) + body)
            self._trim()

    def forget(self, keys: Iterable[str]) -> None:
        for key in keys:
            self._path(key).unlink(missing_ok=True)

    def _trim(self) -> None:
        files = []
        for path in self._folder.glob(f"*{_SUFFIX}"):
            with contextlib.suppress(FileNotFoundError):  # another worker is trimming too
                status = path.stat()
                files.append((status.st_mtime_ns, status.st_size, path))
        total = 0
        for _, size, path in sorted(files, reverse=True):
            total += size
            if total > self._limit:
                path.unlink(missing_ok=True)

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}{_SUFFIX}"


def _seal(key: str, body: bytes) -> bytes:
    return _HEADER + hashlib.sha256(key.encode() + body).digest()


class _DataOnly(pickle.Unpickler):
    """Builds navrvm's records and arrays, and calls nothing else: a search's folder may travel."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if name in _OUTSIDE_NAMES.get(package, ()):
            return super().find_class(module, name)
        if package in ("campaigns", "nav") and "__" not in module and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and (
                dataclasses.is_dataclass(found) or issubclass(found, enum.Enum | History)
            ):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is no record")
