"""Work that is done once in a run, however many tests and xdist workers need it."""

import pickle
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast
from urllib.parse import quote

import pytest
from filelock import FileLock

from campaigns.software import SoftwareError
from verification import InputError, write_atomically

_Result = TypeVar("_Result")


class Once:
    """`once(key, work)` gives what `work()` gave the first time, which must be picklable.

    A failure is kept too, and fails every test that asks. `folder` belongs to this run alone.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._latest: dict[str, tuple[Any, str]] = {}

    def __call__(self, key: str, work: Callable[[], _Result]) -> _Result:
        if key not in self._latest:
            self._latest = {key: self._shared(key, work)}
        result, failure = self._latest[key]
        if failure:
            pytest.fail(failure, pytrace=False)
        return cast(_Result, result)

    def _shared(self, key: str, work: Callable[[], Any]) -> tuple[Any, str]:
        path = self._folder / f"{quote(key, safe='')}.pickle"
        with FileLock(path.with_suffix(".lock")):
            if path.exists():
                return cast(tuple[Any, str], pickle.loads(path.read_bytes()))
            try:
                outcome = work(), ""
            except InputError as error:
                outcome = None, f"{key} did not run: {error}"
            except SoftwareError as error:
                outcome = None, f"{key} did not finish: {error}"
            except Exception as error:
                outcome = None, f"{key} did not run: {error!r}\n\n{traceback.format_exc()}"
            write_atomically(path, pickle.dumps(outcome))
            return outcome
