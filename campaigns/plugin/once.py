"""Work that is done once in a run, however many tests and workers need it, and kept for later."""

import hashlib
import pickle
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import pytest
from filelock import FileLock

from campaigns.judging.plots import Plot
from campaigns.software import SoftwareError
from campaigns.software.interface import Software
from campaigns.studies.key import code_digest, key_of
from campaigns.studies.store import Store
from verification import EvidencePage, InputError, write_atomically

_Result = TypeVar("_Result")


class Once:
    """`once(key, work)` gives what `work()` gave the first time, which must be picklable.

    `key` names the work in messages. Further arguments tell apart work that may share a name.
    A failure is kept too, and fails every test that asks. `folder` belongs to this run alone.
    `store` outlasts it, and `prepare` is called before navigation has to run.
    """

    def __init__(
        self, folder: Path, store: Store | None = None, prepare: Callable[[], None] = lambda: None
    ) -> None:
        self.store, self.prepare = store or Store(folder, limit=0), prepare
        self._folder = folder
        self._latest: dict[str, tuple[Any, str]] = {}

    def __call__(self, key: str, work: Callable[[], _Result], *which: str | Path) -> _Result:
        identity = hashlib.sha256(repr((key, *which)).encode()).hexdigest()
        if identity not in self._latest:
            self._latest = {identity: self._shared(identity, key, work)}
        result, failure = self._latest[identity]
        if failure:
            pytest.fail(failure, pytrace=False)
        return cast(_Result, result)

    def kept(
        self,
        page: EvidencePage,
        software: Software,
        inputs: object | None,
        work: Callable[[], _Result],
        draw: Callable[[_Result], list[Plot]] | None = None,
    ) -> tuple[_Result, list[Plot]]:
        """A run and its plots, from the store if it has them for these inputs and this code.

        `inputs` must hold all else that `work` reads. With None, nothing is reused or kept.
        """

        def key() -> str:
            keeps = inputs is not None and software.is_own
            return key_of(code_digest(), inputs) if keeps else ""

        before = key()
        if before and (kept := self.store.get(before)):
            page.reused(kept.made)
            result: _Result = kept.value
        else:
            self.prepare()
            result = work()
            if before != key():  # a file was edited meanwhile
                before = ""
            if before:
                self.store.put(before, result)
        if draw is None:
            return result, []
        if before and (kept := self.store.get(f"{before}-plots")):
            return result, kept.value
        plots = draw(result)
        if before:
            self.store.put(f"{before}-plots", plots)
        return result, plots

    def _shared(self, identity: str, key: str, work: Callable[[], Any]) -> tuple[Any, str]:
        path = self._folder / f"{identity}.pickle"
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
